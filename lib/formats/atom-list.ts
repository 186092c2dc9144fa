// Gathers the atoms of any structure file as they are read, and puts them in the order of their ids.
import { breathe } from "../breathe.js";
import { hasVolume, type Vector } from "./cell-vectors.js";
import type { LineReader } from "./line-reader.js";
import type { Species, Structure } from "./structure.js";

/** Kinds are stored in 16 bits. */
export const mostSpecies = 65535;

/** In the lists below, which grow by halves and are copied as they do. */
const bytesPerAtom = 100;
/** "0 0 0" and a line end. */
const shortestAtom = 6;

export function requireRoomForAtoms(reader: LineReader, count: number): void {
  reader.requireRoomFor(count, bytesPerAtom, shortestAtom);
}

export function readVector(reader: LineReader, words: string[], first: number, role: string): Vector {
  return [
    reader.number(words[first], role),
    reader.number(words[first + 1], role),
    reader.number(words[first + 2], role),
  ];
}

export function checkedCell(reader: LineReader, vectors: ArrayLike<number>, line = reader.line): Float64Array {
  if (!hasVolume(vectors))
    reader.fail("the cell has no volume. Give three independent vectors, even along an open direction.", line);
  return Float64Array.from(vectors);
}

/** Made apart from the list, so that the structure does not keep the file's text alive. */
function placeFinder(file: string, lines: Uint32Array): Structure["placeOf"] {
  return (atom) => `${file}, line ${lines[atom]}`;
}

/** Indices in the order of their keys. It merges by hand because one call of sort would block the event loop. */
async function sortedOrder(keys: number[]): Promise<Uint32Array> {
  const count = keys.length;
  let order = new Uint32Array(count).map((_, index) => index);
  if (keys.every((key, index) => index === 0 || keys[index - 1] <= key)) return order;
  let merged = new Uint32Array(count);
  for (let run = 1; run < count; run *= 2) {
    await breathe();
    for (let start = 0; start < count; start += 2 * run) {
      const middle = Math.min(start + run, count);
      const end = Math.min(middle + run, count);
      for (let left = start, right = middle, to = start; to < end; to++) {
        const takeLeft = right === end || (left < middle && keys[order[left]] <= keys[order[right]]);
        merged[to] = order[takeLeft ? left++ : right++];
      }
    }
    [order, merged] = [merged, order];
  }
  return order;
}

export class AtomList {
  readonly species: Species[] = [];
  private readonly kindByName = new Map<string, number>();
  private readonly coordinates: number[] = [];
  private readonly ids: number[] = [];
  private readonly kinds: number[] = [];
  private readonly lines: number[] = [];
  private massesDiffer = false;

  /** @param announced the count of atoms that the file gives */
  constructor(
    private readonly reader: LineReader,
    announced: number,
  ) {
    requireRoomForAtoms(reader, announced);
  }

  get count(): number {
    return this.kinds.length;
  }

  /** The kind of a numbered type. All lower types then exist too. */
  kindOfType(type: number): number {
    if (type > mostSpecies)
      this.reader.fail(`there can be ${mostSpecies} atom types, not ${type}. Renumber them from 1.`);
    while (this.species.length < type) this.species.push({});
    return type - 1;
  }

  kindOfName(name: string): number {
    const known = this.kindByName.get(name);
    if (known !== undefined) return known;
    const kind = this.kindOfType(this.species.length + 1);
    this.species[kind].name = name;
    this.kindByName.set(name, kind);
    return kind;
  }

  /** Takes one atom's mass as that of its species. */
  weigh(kind: number, word: string): void {
    const mass = this.reader.positive(word, "the mass");
    this.species[kind].mass ??= mass;
    this.massesDiffer ||= this.species[kind].mass !== mass;
  }

  /** The atom is on the line last read. */
  add(kind: number, position: Vector, id = this.count + 1): void {
    this.coordinates.push(position[0], position[1], position[2]);
    this.ids.push(id);
    this.kinds.push(kind);
    this.lines.push(this.reader.line);
  }

  async finish(box: Pick<Structure, "cell" | "origin" | "periodic">): Promise<Structure> {
    const { reader, count, species } = this;
    if (count === 0) reader.fail("there are no atoms. Give a structure with at least one.");
    if (this.massesDiffer) {
      for (const one of species) delete one.mass;
      reader.ignore("masses, which differ within a species,");
    }
    const order = await sortedOrder(this.ids);
    const positions = new Float64Array(3 * count);
    const ids = new Float64Array(count);
    const kinds = new Uint16Array(count);
    const lines = new Uint32Array(count);
    for (let atom = 0; atom < count; atom++) {
      if (atom % 16384 === 0) await breathe();
      const from = order[atom];
      for (let axis = 0; axis < 3; axis++) positions[3 * atom + axis] = this.coordinates[3 * from + axis];
      ids[atom] = this.ids[from];
      kinds[atom] = this.kinds[from];
      lines[atom] = this.lines[from];
      if (atom > 0 && ids[atom] === ids[atom - 1])
        reader.fail(`atom id ${ids[atom]} is also on line ${lines[atom - 1]}. Give each atom its own id.`, lines[atom]);
    }
    const countsFromOne = ids[0] === 1 && ids[count - 1] === count;
    return {
      ...box,
      positions,
      ...(countsFromOne ? {} : { ids }),
      kinds,
      species,
      placeOf: placeFinder(reader.file, lines),
      warnings: reader.warnings,
    };
  }
}
