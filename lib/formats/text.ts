// The one place where users' bytes become text and their tokens become numbers.
import { isAscii } from "node:buffer";
import { createReadStream } from "node:fs";
import { readdir, readFile, stat } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { createGunzip } from "node:zlib";
import { InputError, messageOf, systemCode } from "../errors.js";
import {
  largestFile,
  largestUnpacked,
  longestLine,
  type ReadingCost,
  requireBufferRoom,
  requireHeapRoom,
  requireRoomToRead,
  tooLarge,
} from "./limits.js";

export function fileError(file: string, line: number | undefined, complaint: string): InputError {
  // A word from the file may be of any length.
  const brief = complaint.replace(/\S+/g, (word) => (word.length > 400 ? `${word.slice(0, 60)}…` : word));
  return new InputError("invalid-file", `${file}${line === undefined ? "" : `, line ${line}`}: ${brief}`);
}

const readFailures: Record<string, string> = {
  ENOENT: "there is no such file. Check the spelling; paths in a job are relative to the job file",
  ENOTDIR: "there is no such file. Check the spelling",
  EISDIR: "it is a folder. Name a file in it",
  EACCES: "permission denied. Make it readable",
};

/** For names that look alike, or that another system would take for the same. */
async function spellingHint(path: string): Promise<string> {
  if (path.includes("\\")) return " Part its folders with /.";
  const plain = (name: string): string => name.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();
  const name = basename(path);
  const near = (await readdir(dirname(path)).catch(() => [])).find(
    (each) => each !== name && plain(each) === plain(name),
  );
  if (near) return ` The folder has ${JSON.stringify(near)}, whose capitals, spaces or accents are stored otherwise.`;
  return /[^ -~]/.test(name) ? " If its letters look wrong, save the job as UTF-8." : "";
}

const pieceBytes = 2 ** 20;

/** A stream of unknown length, whose size so far is shown to `check`. */
async function gathered(stream: AsyncIterable<Buffer>, check: (size: number) => void): Promise<Uint8Array> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of stream) {
    size += piece.length;
    check(size);
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

/** @param role what the file is for, such as the key that names it */
export async function readBytes(path: string, role: string): Promise<Uint8Array> {
  const check = (size: number): void => {
    if (size > largestFile)
      throw tooLarge(path, `it has over ${largestFile} bytes, which is the limit. Give the part of it that is needed.`);
    requireBufferRoom(path, 2 * size);
  };
  try {
    const status = await stat(path);
    check(status.size);
    // A pipe or a device has no size, and may have no end.
    return await (status.isFile()
      ? readFile(path)
      : gathered(createReadStream(path, { highWaterMark: pieceBytes }), check));
  } catch (error) {
    if (error instanceof InputError) throw error;
    const hint = systemCode(error) === "ENOENT" ? await spellingHint(path) : "";
    throw new InputError(
      "unreadable-file",
      `Cannot read ${role} ${path}: ${readFailures[systemCode(error) ?? ""] ?? messageOf(error)}.${hint}`,
      role.split("."),
    );
  }
}

function startsWith(bytes: Uint8Array, ...prefix: number[]): boolean {
  return prefix.every((byte, index) => bytes[index] === byte);
}

/** The contents of a gzip file, and any other file as it is. */
export async function unpacked(bytes: Uint8Array, file: string): Promise<Uint8Array> {
  if (!startsWith(bytes, 0x1f, 0x8b)) return bytes;
  const gunzip = createGunzip({ chunkSize: Math.min(64 * bytes.length, pieceBytes) });
  try {
    return await gathered(gunzip.end(bytes), (size) => {
      const most = largestUnpacked(gunzip.bytesWritten);
      if (size > most)
        throw tooLarge(
          file,
          `it unpacks to over ${most} bytes, which is the limit for data so tightly packed. Unpack it, and give the part that is needed.`,
        );
      requireBufferRoom(file, 3 * size);
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw fileError(
      file,
      undefined,
      `the gzip data are damaged or cut short (${messageOf(error)}). Copy the file again.`,
    );
  }
}

const otherContainers: [string, number[]][] = [
  ["a zip archive or an office document", [0x50, 0x4b, 3, 4]],
  ["an office document", [0xd0, 0xcf, 0x11, 0xe0]],
  ["an RTF document", [...Buffer.from("{\\rtf1")]],
  ["packed by xz", [0xfd, 0x37, 0x7a, 0x58, 0x5a]],
  ["packed by bzip2", [...Buffer.from("BZh91AY")]],
  ["packed by zstd", [0x28, 0xb5, 0x2f, 0xfd]],
];

/** By the byte-order mark, or by the zero byte that UTF-16 gives the first ASCII character. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe) || (bytes[0] > 0 && bytes[1] === 0)) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return "utf-16be";
  return undefined;
}

/** A return is a line end, unless a line feed follows it or its run. Done on a copy of the bytes, to spare the heap. */
function withLineFeeds(bytes: Uint8Array, encoding: string | undefined): Uint8Array {
  if (!bytes.includes(13) || (encoding && bytes.length % 2 === 1)) return bytes;
  const copy = new Uint8Array(bytes);
  const units = encoding ? new Uint16Array(copy.buffer) : copy;
  const [feed, carriage] = encoding === "utf-16be" ? [0x0a00, 0x0d00] : [10, 13];
  // From the end, so that what follows a return is known.
  let first = units.length;
  for (let at = units.length - 1, isBeforeFeed = false; at >= 0; at--) {
    const unit = units[at];
    if (unit !== carriage) isBeforeFeed = unit === feed;
    else if (isBeforeFeed) continue;
    units[--first] = unit === carriage ? feed : unit;
  }
  return copy.subarray(first * units.BYTES_PER_ELEMENT);
}

/** The characters 0x80 to 0x9f of Windows-1252, where it differs from Latin-1. Some versions of Node take it for that. */
const windowsMarks = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function fromWindows1252(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes);
  for (let at = 0; at < units.length; at++)
    if (units[at] >> 5 === 4) units[at] = windowsMarks.charCodeAt(units[at] - 0x80);
  return Buffer.from(units.buffer).toString("utf16le");
}

function requireShortLines(text: string, file: string): void {
  for (let start = 0; start + longestLine < text.length; ) {
    const end = text.lastIndexOf("\n", start + longestLine);
    if (end < start)
      throw tooLarge(
        file,
        `line ${lineAt(text, start)} has over ${longestLine} characters, which is the limit. Check that it has its line ends.`,
      );
    start = end + 1;
  }
}

/**
 * Reads UTF-8, UTF-16 and Windows-1252, gzipped or not. Every line then ends in a line feed alone.
 * @param cost of a reader that goes line by line
 */
export async function decodeText(stored: Uint8Array, file: string, cost?: ReadingCost): Promise<string> {
  const whole = await unpacked(stored, file);
  const [container] = otherContainers.find(([, mark]) => startsWith(whole, ...mark)) ?? [];
  if (container) throw fileError(file, undefined, `this is ${container}. Unpack it, or save it as plain text or CSV.`);
  const encoding = markedEncoding(whole);
  // One character beyond Latin-1 gives every other two bytes.
  const textBytes = (encoding || isAscii(whole) ? 1 : 2) * whole.length;
  requireHeapRoom(file, textBytes);
  requireBufferRoom(file, 2 * (whole.length + textBytes));
  const bytes = withLineFeeds(startsWith(whole, 0xef, 0xbb, 0xbf) ? whole.subarray(3) : whole, encoding);
  let text: string;
  try {
    text = new TextDecoder(encoding ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    text = fromWindows1252(bytes);
  }
  if (text.includes("\0"))
    throw fileError(
      file,
      lineAt(text, text.indexOf("\0")),
      "there is a zero byte, so this is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8, or copy it again.",
    );
  if (cost) {
    requireShortLines(text, file);
    requireRoomToRead(text, file, cost);
  }
  // DOS ends a file with Ctrl-Z.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

/** The number of the line that has this character. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = 0; at < offset; at++) if (text.charCodeAt(at) === 10) line++;
  return line;
}

/** The lines of a text with their numbers, without a list of them all. */
export function* numberedLines(text: string): Generator<[number, string]> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const found = text.indexOf("\n", start);
    const end = found < 0 ? text.length : found;
    yield [number, text.slice(start, end)];
    start = end + 1;
  }
}

const plainNumber = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/**
 * The whole token as a number, with the typographic minus and Fortran's exponents; else NaN. Fortran drops the letter
 * from an exponent of three digits, as in 0.25-100.
 */
export function parseNumber(token: string): number {
  if (plainNumber.test(token)) return Number(token);
  const respelled = token
    .replaceAll("\u2212", "-")
    .replace(/d/i, "e")
    .replace(/^([-+]?\d?\.\d+)([-+][1-3]\d\d)$/, "$1e$2");
  return plainNumber.test(respelled) ? Number(respelled) : Number.NaN;
}

/** The same with a decimal comma or point. */
export function parseDecimal(token: string): number {
  return parseNumber(token.includes(",") ? token.replace(",", ".") : token);
}

/** Whether the comma could also mark thousands, as in 1,250. */
export function hasAmbiguousComma(token: string): boolean {
  return /^[-+\u2212]?[1-9]\d{0,2},\d{3}$/.test(token);
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** Joins small pieces of text into ones that are worth a write. */
export function* batched(pieces: Iterable<string>, ending = ""): Generator<string> {
  let batch = "";
  for (const piece of pieces) {
    batch += piece;
    if (batch.length < 65536) continue;
    yield batch;
    batch = "";
  }
  yield batch + ending;
}
