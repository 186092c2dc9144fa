// Reads the sections of a LAMMPS data file.
import { breathe } from "../breathe.js";
import { AtomList, readVector } from "./atom-list.js";
import { moved } from "./cell-vectors.js";
import { standardMass, symbolInAnyCase } from "./elements.js";
import { fitsWidth, hintedStyle, inferredStyle, refuseColumns, styleColumns } from "./lammps-atom-style.js";
import { type DataHeader, readDataHeader } from "./lammps-data-header.js";
import { commentOf, isNumber, type LineReader, wordsOf } from "./line-reader.js";
import type { AtomStyle, Structure, StructureRequest } from "./structure.js";
import { parseDecimal, quoted } from "./text.js";

const knownHeading =
  /^(atoms|masses|velocities|bonds|angles|dihedrals|impropers|ellipsoids|lines|triangles|bodies|\w+ coeffs|\w+ type labels)$/i;

const mostSections = 1000;

function isKnownHeading(words: string[]): boolean {
  return knownHeading.test(words.join(" "));
}

/** Fixes add sections under names of their own. A line of data has a number somewhere, even if it starts with a label. */
function isHeading(words: string[]): boolean {
  return words.length <= 3 && words.every((word) => /^\p{L}/u.test(word));
}

/** A comment names a type if it is a short label such as Cu, OW or c3, or starts with an element of the right mass. */
function nameInComment(comment: string, mass: number): string | undefined {
  const symbol = symbolInAnyCase(comment.split(/[\s,;:]/)[0]);
  if (symbol && Math.abs((standardMass(symbol) ?? 0) / mass - 1) < 0.01) return symbol;
  return /^[A-Za-z][\w+-]*$/.test(comment) && !/[a-z]{3}/.test(comment) ? comment : undefined;
}

class DataReader {
  private readonly atoms: AtomList;
  private readonly kindByLabel = new Map<string, number>();

  constructor(
    private readonly reader: LineReader,
    private readonly header: DataHeader,
  ) {
    this.atoms = new AtomList(reader, header.atoms);
    this.atoms.kindOfType(header.types);
  }

  async read(requested: AtomStyle | undefined): Promise<Structure> {
    const { reader } = this;
    const seen = new Set<string>();
    for (let words = reader.nextWords(); words; words = reader.nextWords()) {
      const heading = words.join(" ");
      const section = heading.toLowerCase();
      if (seen.size >= mostSections)
        reader.fail(`there are over ${mostSections} sections. Start lines of remarks with #.`);
      if (seen.has(section)) reader.fail(`there is a second ${quoted(heading)} section. Keep one.`);
      seen.add(section);
      if (section === "atoms") await this.readAtoms(requested ?? hintedStyle(reader));
      else if (section === "masses") await this.readMasses();
      else if (section === "atom type labels") await this.readLabels();
      else await this.passOver(heading, isKnownHeading(words));
    }
    if (!seen.has("atoms")) reader.failAtEnd('an "Atoms" section');
    const { cell, origin, periodic } = this.header;
    return this.atoms.finish({ ...(cell && { cell }), ...(periodic && { periodic }), origin });
  }

  /** Hands over each line up to the next heading, and counts them. */
  private async readSection(take: (words: string[], row: number) => void): Promise<number> {
    const { reader } = this;
    for (let row = 0; ; row++) {
      if (row % 2048 === 0) await breathe();
      const before = reader.bookmark();
      const words = reader.nextWords();
      if (!words || isHeading(words)) {
        reader.returnTo(before);
        return row;
      }
      take(words, row);
    }
  }

  private async passOver(heading: string, known: boolean): Promise<void> {
    if ((await this.readSection(() => {})) === 0) {
      if (!known)
        this.reader.fail(`${quoted(heading)} is no section of a data file. Remove the line, or start it with #.`);
    } else if (known && !heading.includes(" ")) this.reader.ignore(heading.toLowerCase());
    else this.reader.ignore(`lines under ${quoted(heading)}`);
  }

  private kindOf(word: string): number {
    const labelled = this.kindByLabel.get(word);
    if (labelled !== undefined) return labelled;
    const type = this.reader.integer(word, "an atom type", 1);
    if (type > this.header.types)
      this.reader.fail(
        `type ${type} is beyond the header's ${this.header.types} atom types. Correct the type or the header, or set model.structure.atomStyle if the columns mean something else.`,
      );
    return type - 1;
  }

  private async readMasses(): Promise<void> {
    const { reader } = this;
    await this.readSection((words) => {
      if (words.length !== 2) reader.failExpecting('"type mass"');
      const species = this.atoms.species[this.kindOf(words[0])];
      if (species.mass !== undefined) reader.fail(`type ${words[0]} has a mass already. Keep one.`);
      species.mass = reader.positive(words[1], "the mass");
      const name = nameInComment(commentOf(reader.text), species.mass);
      if (name !== undefined) species.name ??= name;
    });
  }

  private async readLabels(): Promise<void> {
    await this.readSection((words) => {
      if (words.length !== 2 || /^\d/.test(words[1])) this.reader.failExpecting('"type label", such as "1 Cu"');
      if (this.kindByLabel.has(words[1])) this.reader.fail(`${quoted(words[1])} labels two types. Rename one.`);
      const kind = this.kindOf(words[0]);
      this.kindByLabel.set(words[1], kind);
      this.atoms.species[kind].name = words[1];
    });
  }

  private async readAtoms(stated: AtomStyle | undefined): Promise<void> {
    const { reader, header, atoms } = this;
    // LAMMPS skips the line after a heading, where some put the names of the columns.
    const heading = reader.bookmark();
    const names = wordsOf(reader.nextLine() ?? "");
    if (names.length < 5 || names.some(isNumber)) reader.returnTo(heading);
    const style = stated ?? (await inferredStyle(reader, header, new Set(this.kindByLabel.keys())));
    const columns = styleColumns[style];
    const [molecule, type, charge, x] = ["molecule", "type", "charge", "x"].map((name) => columns.indexOf(name));
    let width = 0;
    let charged = false;
    await this.readSection((words, row) => {
      if (row === header.atoms)
        reader.fail(`there are more atoms than the ${header.atoms} that the header announces. Correct the count.`);
      if (row === 0 && !fitsWidth(style, words.length))
        reader.failExpecting(
          `"${columns.join(" ")}" for the ${style} style, with or without three image flags`,
          "Mend the line, or set model.structure.atomStyle.",
        );
      width ||= words.length;
      if (words.length !== width) reader.failExpecting(`${width} columns, as the first atom has`);
      const id = reader.integer(words[0], "an atom id", 0);
      if (molecule >= 0) reader.integer(words[molecule], "a molecule id");
      if (charge >= 0 && reader.number(words[charge], "the charge") !== 0) charged = true;
      let position = readVector(reader, words, x, "the coordinate");
      if (width > columns.length) {
        if (!stated && words.slice(x + 3).some((flag) => parseDecimal(flag) % 1)) refuseColumns(reader, width);
        const image = (axis: number) => reader.integer(words[x + 3 + axis], "an image flag");
        const cell = header.cell ?? reader.fail('image flags need a box. Add the "xlo xhi" lines to the header.');
        position = moved(position, cell, [image(0), image(1), image(2)]);
      }
      atoms.add(this.kindOf(words[type]), position, id);
    });
    if (atoms.count < header.atoms)
      reader.fail(
        `the header announces ${header.atoms} atoms, but they end after ${atoms.count}. Correct the count, or copy the file again if it was cut short.`,
      );
    if (charged) reader.ignore("charges");
  }
}

export function readDataFile(reader: LineReader, request: StructureRequest): Promise<Structure> {
  return new DataReader(reader, readDataHeader(reader, isKnownHeading)).read(request.atomStyle);
}
