// How much a file may ask of the machine. docs/limits.md states each of these.
import { InputError } from "../errors.js";
import { byteText, memoryLimit, roomOnHeap, spareMemory } from "../machine.js";

/** A little under the longest string that JavaScript has. */
export const largestFile = 500 * 2 ** 20;
export const longestLine = 4 * 2 ** 20;
/** Of lists and sets of keys within each other. */
export const deepestNesting = 64;
export const mostAliases = 1000;
/** A Set or a Map holds no more. */
export const mostRows = 2 ** 24;

/** Tables of numbers shrink 3 to 30 times under gzip, and a file of one repeated byte 1,000 times. */
export function largestUnpacked(packedBytes: number): number {
  return Math.min(Math.max(200 * packedBytes, 64 * 2 ** 20), largestFile);
}

/** So little is not worth a look at the machine. */
const negligibleBytes = 2 ** 24;

export function tooLarge(file: string, reason: string): InputError {
  return new InputError("too-large", `${file} is too large: ${reason}`);
}

const roomInMemory = (): number => spareMemory(0, memoryLimit());

/** For bytes outside the JavaScript heap. */
export function requireBufferRoom(file: string, bytes: number): void {
  if (bytes <= negligibleBytes || bytes <= roomInMemory()) return;
  throw tooLarge(
    file,
    `reading it needs more than the ${byteText(0.9 * memoryLimit())} of memory that there is. Give a smaller file, or more memory.`,
  );
}

/** How many bytes of strings and objects a reader may hold. */
export function heapRoom(): number {
  return Math.max(Math.min(roomOnHeap(), roomInMemory()), negligibleBytes);
}

export function requireHeapRoom(file: string, bytes: number, remedy = "Give a smaller file"): void {
  requireBufferRoom(file, bytes);
  if (bytes <= negligibleBytes || bytes <= roomOnHeap()) return;
  throw tooLarge(
    file,
    `reading it needs more than the ${byteText(heapRoom())} that Node's heap has room for. ${remedy}, or raise NODE_OPTIONS=--max-old-space-size.`,
  );
}

/** The bytes of heap that a reader and its model hold at their peak, for each line that is not blank and each word. */
export interface ReadingCost {
  line: number;
  word: number;
}

/** Blanks and the separators of tables, by character code. */
const partsWords = Uint8Array.from({ length: 128 }, (_, code) => Number(/[\s,;|]/.test(String.fromCharCode(code))));

/** Counts no further than the room goes, so that a refusal is quick. */
export function requireRoomToRead(text: string, file: string, { line, word }: ReadingCost): void {
  if (text.length * (2 + line + word) <= negligibleBytes) return;
  const room = heapRoom();
  let bytes = text.length;
  if (bytes * (1 + (line + word) / 2) <= room) return;
  for (let at = 0, nextWord = line + word; at < text.length && bytes <= room; at++) {
    const code = text.charCodeAt(at);
    if (code === 10) nextWord = line + word;
    else if (code < 128 && partsWords[code]) {
      // An empty cell still has its place in a list.
      if (nextWord > 0 && code > 32) bytes += word / 4;
      nextWord ||= word;
    } else {
      bytes += nextWord;
      nextWord = 0;
    }
  }
  requireHeapRoom(file, bytes);
}
