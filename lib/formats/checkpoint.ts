// The container of checkpoints: plain data with typed arrays in it. docs/output.md gives the layout.
import { createHash } from "node:crypto";
import { type FileHandle, open } from "node:fs/promises";
import { breathe } from "../breathe.js";
import { InputError } from "../errors.js";
import { DeferredBytes } from "./deferred-bytes.js";

const magic = "ERGODIC\n";
const format = 1;
const prefixBytes = 16;
const digestBytes = 32;
const pieceBytes = 4 * 2 ** 20;
const fewestDeferredBytes = 2 ** 14;

/** Its bytes are not those that were written. */
export class DamagedCheckpoint extends InputError {
  constructor(message: string) {
    super("invalid-checkpoint", message);
  }
}

const arrayTypes = { float64: Float64Array, int8: Int8Array, uint8: Uint8Array };
type ArrayType = keyof typeof arrayTypes;
type TypedArray = Float64Array | Int8Array | Uint8Array;

function bytesOf(array: TypedArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Serialises at once, so later changes to `data` do not show; its typed arrays must not change. */
export function checkpointPieces(data: object): AsyncGenerator<Uint8Array> {
  const arrays: (TypedArray | DeferredBytes)[] = [];
  const text = JSON.stringify(data, function (this: Record<string, unknown>, key, value: unknown) {
    // `value` has been through toJSON, which a Buffer has.
    const original = this[key];
    if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
    if (original instanceof DeferredBytes)
      return { $array: "uint8", length: original.length, index: arrays.push(original) - 1 };
    const type = (Object.keys(arrayTypes) as ArrayType[]).find((name) => original instanceof arrayTypes[name]);
    return type
      ? { $array: type, length: (original as TypedArray).length, index: arrays.push(original as TypedArray) - 1 }
      : value;
  });
  const header = Buffer.from(text);
  const prefix = Buffer.alloc(prefixBytes, magic);
  prefix.writeUInt32LE(format, 8);
  prefix.writeUInt32LE(header.length, 12);
  return withDigest([prefix, header, ...arrays]);
}

async function* withDigest(arrays: (TypedArray | DeferredBytes)[]): AsyncGenerator<Uint8Array> {
  const hash = createHash("sha256");
  for (const array of arrays) {
    const part = array instanceof DeferredBytes ? await array.read() : bytesOf(array);
    for (let first = 0; first < part.length; first += pieceBytes) {
      const piece = part.subarray(first, first + pieceBytes);
      hash.update(piece);
      yield piece;
      await breathe();
    }
  }
  yield hash.digest();
}

async function readInto(file: FileHandle, target: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < target.length; ) {
    const { bytesRead } = await file.read(target, done, Math.min(pieceBytes, target.length - done), position + done);
    if (bytesRead === 0) return;
    done += bytesRead;
  }
}

async function hasRightDigest(file: FileHandle, size: number): Promise<boolean> {
  const hash = createHash("sha256");
  const buffer = new Uint8Array(Math.min(pieceBytes, size));
  for (let first = 0; first < size - digestBytes; first += pieceBytes) {
    const piece = buffer.subarray(0, Math.min(pieceBytes, size - digestBytes - first));
    await readInto(file, piece, first);
    hash.update(piece);
  }
  const stored = new Uint8Array(digestBytes);
  await readInto(file, stored, size - digestBytes);
  return hash.digest().equals(stored);
}

/** The file stays open, and so readable when a newer one has taken its name, until its last user has let go. */
class FilePiece extends DeferredBytes {
  constructor(
    private readonly source: { file: FileHandle; users: number },
    private readonly position: number,
    length: number,
  ) {
    super(length);
    source.users++;
  }

  async read(): Promise<Uint8Array> {
    const bytes = new Uint8Array(this.length);
    await readInto(this.source.file, bytes, this.position);
    return bytes;
  }

  release(): void {
    if (--this.source.users === 0) void this.source.file.close();
  }
}

/**
 * @param remedy what to tell the user if the file is damaged
 * @param deferredIn the lists in the data whose large arrays are to stay on the disk
 */
export async function readCheckpoint(
  path: string,
  remedy: string,
  deferredIn: (data: unknown) => (Uint8Array | DeferredBytes)[][] = () => [],
): Promise<unknown> {
  const refuse = (complaint: string): InputError => new DamagedCheckpoint(`${path} ${complaint}`);
  const file = await open(path);
  const source = { file, users: 1 };
  try {
    const { size } = await file.stat();
    if (size < prefixBytes + digestBytes)
      throw refuse(`is a truncated checkpoint: it has only ${size} bytes. ${remedy}`);
    const prefix = Buffer.alloc(prefixBytes);
    await readInto(file, prefix, 0);
    if (prefix.toString("latin1", 0, 8) !== magic)
      throw refuse(`is damaged, or is not a checkpoint of Ergodic. ${remedy}`);
    if (!(await hasRightDigest(file, size)))
      throw refuse(`is a truncated or damaged checkpoint: its checksum is wrong. ${remedy}`);
    if (prefix.readUInt32LE(8) !== format)
      throw new InputError(
        "invalid-checkpoint",
        `${path} has checkpoint format ${prefix.readUInt32LE(8)}, and this version reads ${format}. Upgrade Ergodic.`,
      );

    const header = Buffer.alloc(Math.min(prefix.readUInt32LE(12), size));
    await readInto(file, header, prefixBytes);
    const arrays: TypedArray[] = [];
    const data: unknown = JSON.parse(header.toString(), (_, value) => {
      if (value?.$number) return Number(value.$number);
      if (!value?.$array) return value;
      arrays[value.index] = new arrayTypes[value.$array as ArrayType](value.length);
      return arrays[value.index];
    });
    // An array takes no memory until it is filled.
    const places = new Map<unknown, [unknown[], number]>();
    for (const list of deferredIn(data))
      for (const [index, piece] of list.entries())
        if (piece.length >= fewestDeferredBytes) places.set(piece, [list, index]);
    let position = prefixBytes + header.length;
    for (const array of arrays) {
      const [list, index = 0] = places.get(array) ?? [];
      if (list) list[index] = new FilePiece(source, position, array.length);
      else await readInto(file, bytesOf(array), position);
      position += array.byteLength;
    }
    return data;
  } finally {
    if (--source.users === 0) await file.close();
  }
}
