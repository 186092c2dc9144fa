// The one place where users' bytes become text and their tokens become numbers.
import { readFile, stat } from "node:fs/promises";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { InputError, messageOf, systemCode } from "../errors.js";

/** A little under the longest string that JavaScript has. */
const largestText = 500 * 2 ** 20;

export function fileError(file: string, line: number | undefined, complaint: string): InputError {
  return new InputError("invalid-file", `${file}${line === undefined ? "" : `, line ${line}`}: ${complaint}`);
}

const readFailures: Record<string, string> = {
  ENOENT: "there is no such file. Check the spelling; paths in a job are relative to the job file",
  ENOTDIR: "there is no such file. Check the spelling",
  EISDIR: "it is a folder. Name a file in it",
  EACCES: "permission denied. Make it readable",
};

/** @param role what the file is for, such as the key that names it */
export async function readBytes(path: string, role: string): Promise<Uint8Array> {
  let size: number;
  try {
    size = (await stat(path)).size;
    if (size <= largestText) return await readFile(path);
  } catch (error) {
    throw new InputError(
      "unreadable-file",
      `Cannot read ${role} ${path}: ${readFailures[systemCode(error) ?? ""] ?? messageOf(error)}.`,
      role.split("."),
    );
  }
  throw new InputError("too-large", `${path} is too large: it has ${size} bytes, and the limit is ${largestText}.`);
}

function startsWith(bytes: Uint8Array, ...prefix: number[]): boolean {
  return prefix.every((byte, index) => bytes[index] === byte);
}

async function unpacked(bytes: Uint8Array, file: string): Promise<Uint8Array> {
  if (!startsWith(bytes, 0x1f, 0x8b)) return bytes;
  try {
    return await promisify(gunzip)(bytes, { maxOutputLength: largestText });
  } catch (error) {
    if (systemCode(error) === "ERR_BUFFER_TOO_LARGE")
      throw new InputError("too-large", `${file} is too large: it unpacks to more than ${largestText} bytes.`);
    throw fileError(
      file,
      undefined,
      `the gzip data are damaged or cut short (${messageOf(error)}). Copy the file again.`,
    );
  }
}

/** By the byte-order mark, or by the zero byte that UTF-16 gives the first ASCII character. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe) || (bytes[0] > 0 && bytes[1] === 0)) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return "utf-16be";
  return undefined;
}

/** Reads UTF-8, UTF-16 and Windows-1252, gzipped or not. Every line then ends in a line feed alone. */
export async function decodeText(stored: Uint8Array, file: string): Promise<string> {
  const bytes = await unpacked(stored, file);
  if (startsWith(bytes, 0x50, 0x4b, 3, 4) || startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0)) {
    throw fileError(
      file,
      undefined,
      "this is a zip archive or an office document. Unpack it, or save it as plain text or CSV.",
    );
  }
  let text: string;
  try {
    text = new TextDecoder(markedEncoding(bytes) ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  if (text.includes("\0"))
    throw fileError(file, undefined, "this is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.");
  // DOS ends a file with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replace(/\r+\n|\r/g, "\n");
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

/** The whole token as a number, with Fortran's exponent and the typographic minus; else NaN. */
export function parseNumber(token: string): number {
  if (/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(token)) return Number(token);
  const respelled = token.replaceAll("\u2212", "-").replace(/d/i, "e");
  return respelled === token ? Number.NaN : parseNumber(respelled);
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
