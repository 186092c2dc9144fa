// Reads a frame of a LAMMPS text dump, of the atom or the custom style.
import { breathe } from "../breathe.js";
import { AtomList, checkedCell } from "./atom-list.js";
import { moved, overhang, tiltedCell, type Vector } from "./cell-vectors.js";
import { type AtomCount, seekFrame } from "./frames.js";
import { isNumber, type LineReader } from "./line-reader.js";
import type { Structure, StructureRequest } from "./structure.js";
import { quoted } from "./text.js";

interface Box {
  cell: Float64Array;
  origin: Vector;
  periodic?: [boolean, boolean, boolean];
}

interface Header extends AtomCount {
  box: Box;
  columns: string[];
  units?: string;
}

function readBox(reader: LineReader, heading: string[]): Box {
  const general = heading.includes("abc");
  const width = general ? 4 : heading.includes("xy") ? 3 : 2;
  const flags = heading.filter((word) => /^[pfsm]{2}$/.test(word));
  const unknown = heading.some((word) => !/^([pfsm]{2}|abc|origin|xy|xz|yz)$/.test(word));
  if (unknown || (flags.length !== 0 && flags.length !== 3))
    reader.failExpecting('three boundary flags, as in "ITEM: BOX BOUNDS pp pp ff"');
  const periodic: Pick<Box, "periodic"> =
    flags.length > 0 ? { periodic: [flags[0] === "pp", flags[1] === "pp", flags[2] === "pp"] } : {};
  const rows = [0, 1, 2].map(() => {
    const words = reader.expectWords("the box is complete");
    if (words.length !== width) reader.failExpecting(`${width} numbers of the box`);
    return words.map((word) => reader.number(word, "the box"));
  });
  if (general) {
    const vectors = rows.flatMap((row) => row.slice(0, 3));
    return { cell: checkedCell(reader, vectors), origin: [rows[0][3], rows[1][3], rows[2][3]], ...periodic };
  }
  // The bounds are those of the box that encloses the tilted cell.
  const tilts = rows.map((row) => row[2] ?? 0);
  const { below, above } = overhang(tilts);
  const origin: Vector = [rows[0][0] - below[0], rows[1][0] - below[1], rows[2][0]];
  const edges = rows.map((row, axis) => row[1] - above[axis] - origin[axis]);
  if (edges.some((edge) => edge <= 0))
    reader.fail("these bounds leave no room for a cell. Put each lower bound first, and check the tilts.");
  return { cell: checkedCell(reader, tiltedCell(edges, tilts)), origin, ...periodic };
}

function readValue(reader: LineReader, role: string): string {
  const words = reader.expectWords(role);
  return words.length === 1 ? words[0] : reader.failExpecting(role);
}

function readHeader(reader: LineReader): Header {
  let atoms: AtomCount | undefined;
  let box: Box | undefined;
  let units: string | undefined;
  for (;;) {
    const words = reader.expectWords('"ITEM: ATOMS"');
    const item = words.join(" ").toUpperCase();
    if (item === "ITEM: TIMESTEP" || item === "ITEM: TIME") reader.expectWords("the time");
    else if (item === "ITEM: UNITS") units = readValue(reader, "the name of the units");
    else if (item === "ITEM: NUMBER OF ATOMS")
      atoms = { count: reader.integer(readValue(reader, "the count of atoms"), "a count", 0), line: reader.line };
    else if (/^ITEM: BOX BOUNDS( |$)/.test(item)) box = readBox(reader, item.toLowerCase().split(" ").slice(3));
    else if (/^ITEM: ATOMS( |$)/.test(item)) {
      if (!atoms || !box)
        reader.fail(`"ITEM: ${atoms ? "BOX BOUNDS" : "NUMBER OF ATOMS"}" is missing. Put it before the atoms.`);
      return { ...atoms, box, units, columns: item.toLowerCase().split(" ").slice(2) };
    } else reader.failExpecting('an item such as "ITEM: ATOMS"', "Give a text dump of the atom or custom style.");
  }
}

/** Hands out columns by name, and remembers which nobody asked for. */
class Columns {
  readonly unused: Set<string>;

  constructor(private readonly names: string[]) {
    this.unused = new Set(names);
  }

  take(name: string): number | undefined {
    this.unused.delete(name);
    return this.names.includes(name) ? this.names.indexOf(name) : undefined;
  }

  takeAxes(prefix: string, suffix: string): number[] | undefined {
    const names = ["x", "y", "z"].map((axis) => prefix + axis + suffix);
    if (!names.every((name) => this.names.includes(name))) return undefined;
    for (const name of names) this.unused.delete(name);
    return names.map((name) => this.names.indexOf(name));
  }
}

function positionReader(reader: LineReader, columns: Columns, { cell, origin }: Box): (words: string[]) => Vector {
  const images = columns.takeAxes("i", "");
  const forms = ["u", "su", "", "s"].map((suffix) => ({ suffix, axes: columns.takeAxes("", suffix) }));
  const { suffix, axes } = forms.find((form) => form.axes) ?? forms[0];
  if (!axes) reader.fail("no columns hold the positions. Dump x y z, xs ys zs, xu yu zu or xsu ysu zsu.");
  const [scaled, unwrapped] = [suffix.includes("s"), suffix.includes("u")];
  return (words) => {
    const coordinate = (axis: number) => reader.number(words[axes[axis]], "the coordinate");
    const given: Vector = [coordinate(0), coordinate(1), coordinate(2)];
    const position = scaled ? moved(origin, cell, given) : given;
    if (unwrapped || !images) return position;
    const image = (axis: number) => reader.integer(words[images[axis]], "an image flag");
    return moved(position, cell, [image(0), image(1), image(2)]);
  };
}

function kindReader(reader: LineReader, columns: Columns, atoms: AtomList): (words: string[]) => number {
  const type = columns.take("type");
  const label = columns.take("typelabel");
  const name = columns.take("element") ?? label;
  if (type === undefined) return (words) => (name === undefined ? atoms.kindOfType(1) : atoms.kindOfName(words[name]));
  let numbered: boolean | undefined;
  return (words) => {
    numbered ??= !/^\p{L}/u.test(words[type]);
    if (!numbered && isNumber(words[type])) reader.fail("the types mix labels and numbers. Use one or the other.");
    if (!numbered) return atoms.kindOfName(words[name ?? type]);
    const kind = atoms.kindOfType(reader.integer(words[type], "an atom type", 1));
    const species = atoms.species[kind];
    if (name === undefined || species.name === words[name] || isNumber(words[name])) return kind;
    if (species.name !== undefined)
      reader.fail(
        `type ${kind + 1} is ${quoted(words[name])} here and ${quoted(species.name)} above. Give each element its own type.`,
      );
    species.name = words[name];
    return kind;
  };
}

export async function readDump(reader: LineReader, request: StructureRequest): Promise<Structure> {
  // LAMMPS names the units in the first frame alone.
  const start = reader.bookmark();
  const { units } = readHeader(reader);
  if (units && !["metal", "real", "lj"].includes(units.toLowerCase()))
    reader.warn("ignored-input", `its units are ${quoted(units)}, but lengths are not converted.`);
  reader.returnTo(start);

  await seekFrame(reader, request.frame, readHeader, /^\s*ITEM:/i);
  const header = readHeader(reader);
  const columns = new Columns(header.columns);
  const atoms = new AtomList(reader, header.count);
  const positionOf = positionReader(reader, columns, header.box);
  const kindOf = kindReader(reader, columns, atoms);
  const [id, mass, charge] = ["id", "mass", "q"].map((name) => columns.take(name));
  let charged = false;
  while (atoms.count < header.count) {
    if (atoms.count % 2048 === 0) await breathe();
    const words = reader.expectWords("its last atom");
    if (words.length !== header.columns.length)
      reader.failExpecting(`the ${header.columns.length} columns ${quoted(header.columns.join(" "))}`);
    const kind = kindOf(words);
    if (mass !== undefined) atoms.weigh(kind, words[mass]);
    if (charge !== undefined && reader.number(words[charge], "the charge") !== 0) charged = true;
    atoms.add(kind, positionOf(words), id === undefined ? undefined : reader.integer(words[id], "an atom id", 0));
  }
  if (charged) reader.ignore("charges");
  if (columns.takeAxes("v", "")) reader.ignore("velocities");
  if (columns.unused.size > 0) reader.ignore(`columns ${quoted([...columns.unused].join(" "))}`);
  return atoms.finish(header.box);
}
