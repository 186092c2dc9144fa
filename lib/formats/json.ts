const itemsPerPiece = 16384;

/**
 * JSON text in pieces, so that no result is too large for a string or holds up the event loop. Typed
 * arrays become lists. Objects are indented down to `depth`, and each row of a table takes one line.
 */
export function* jsonPieces(value: unknown, depth = 3, indent = ""): Generator<string> {
  if (value instanceof Float64Array || value instanceof Int8Array) {
    yield "[";
    for (let first = 0; first < value.length; first += itemsPerPiece) {
      yield (first > 0 ? "," : "") +
        JSON.stringify(Array.from(value.subarray(first, first + itemsPerPiece))).slice(1, -1);
    }
    yield "]";
    return;
  }
  const isList = Array.isArray(value);
  const entries =
    typeof value === "object" && value !== null && depth > 0
      ? Object.entries(value).filter(([, each]) => each !== undefined)
      : [];
  if (!entries.some(([, each]) => typeof each === "object")) {
    yield JSON.stringify(value);
    return;
  }
  yield isList ? "[" : "{";
  for (const [index, [key, each]] of entries.entries()) {
    yield `${index > 0 ? "," : ""}\n${indent}  ${isList ? "" : `${JSON.stringify(key)}: `}`;
    yield* jsonPieces(each, isList ? 0 : depth - 1, `${indent}  `);
  }
  yield `\n${indent}${isList ? "]" : "}"}`;
}
