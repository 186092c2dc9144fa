// Parses JSON within the limits, and refuses the repeated keys that JSON.parse would pass over.
import { deepestNesting, heapRoom, requireHeapRoom, tooLarge } from "./limits.js";
import { fileError, lineAt, quoted } from "./text.js";

/** On the heap, with the copy that a schema makes. */
const [bytesPerList, bytesPerValue, bytesPerKey] = [200, 24, 60];

export function nestingError(file: string, line: number | undefined): Error {
  const place = line === undefined ? "" : ` on line ${line}`;
  return tooLarge(
    file,
    `its lists and keys are nested over ${deepestNesting} deep${place}. Check its brackets and aliases.`,
  );
}

export function repeatedKeyError(file: string, line: number, key: string): Error {
  return fileError(file, line, `Map keys must be unique, and ${quoted(key)} comes twice. Keep one.`);
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}

/** Throws past the limits. Gives the first repeated key, which means something only if the text is JSON. */
function survey(text: string, file: string): { key: string; offset: number } | undefined {
  const room = heapRoom();
  const open: (Set<string> | undefined)[] = [];
  let [bytes, start, end] = [text.length, 0, 0];
  let repeated: ReturnType<typeof survey>;
  for (let at = 0; at < text.length && bytes <= room; at++) {
    const mark = text[at];
    if (mark === ",") bytes += bytesPerValue;
    else if (mark === '"') {
      start = at;
      at = end = endOfString(text, at);
    } else if (mark === "[" || mark === "{") {
      if (open.push(mark === "{" ? new Set() : undefined) > deepestNesting) throw nestingError(file, lineAt(text, at));
      bytes += bytesPerList;
    } else if (mark === "]" || mark === "}") open.pop();
    else if (mark === ":") {
      const [keys, key] = [open.at(-1), text.slice(start + 1, end)];
      if (keys?.has(key)) repeated ??= { key, offset: start };
      if (keys && keys.size < 2 ** 20) keys.add(key);
      bytes += bytesPerKey;
    }
  }
  requireHeapRoom(file, bytes);
  return repeated;
}

/** The value, or what JSON.parse finds wrong. */
export function parseJson(text: string, file: string): { value: unknown } | SyntaxError {
  const repeated = survey(text, file);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (error instanceof SyntaxError) return error;
    throw error;
  }
  if (repeated) throw repeatedKeyError(file, lineAt(text, repeated.offset), repeated.key);
  return { value };
}
