// Parses YAML within the limits. The library alone would recurse as deep as the text goes, and compare every two keys.
import { Composer, type CST, type Document, isScalar, Lexer, type LineCounter, Parser, visit } from "yaml";
import { messageOf } from "../errors.js";
import { nestingError, repeatedKeyError } from "./json-text.js";
import { deepestNesting, heapRoom, mostAliases, requireHeapRoom, tooLarge } from "./limits.js";
import { fileError } from "./text.js";

/** The parser keeps an object for every word, mark and gap, and more for a faulty one. */
const bytesPerToken = 330;
/** It joins a text in double quotes letter by letter. */
const bytesPerQuotedLetter = 40;
/** Aliases may make the job this many times as long as its text. */
const largestExpansion = 100;

function requireRoomForTokens(text: string, file: string): void {
  const room = heapRoom();
  const token = /[^\s,:[\]{}]+|[ \t]+|./gs;
  let bytes = text.length;
  while (bytes <= room && token.test(text)) bytes += bytesPerToken;
  requireHeapRoom(file, bytes, "Write it as JSON, or put a graph in a file of its own");
}

function* tokensOf(text: string, file: string, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  let [aliases, quotedLetters] = [0, 0];
  const room = heapRoom();
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === "error") return yield* parser.end();
    }
    if (lexeme[0] === '"') {
      quotedLetters += lexeme.length;
      if (quotedLetters * bytesPerQuotedLetter > room) requireHeapRoom(file, quotedLetters * bytesPerQuotedLetter);
    }
    // The stack also has the document, and the value being read.
    if (parser.stack.length > deepestNesting + 2) throw nestingError(file, lines.linePos(parser.offset).line);
    if (lexeme[0] === "*" && ++aliases > mostAliases)
      throw tooLarge(file, `it has over ${mostAliases} aliases, which is the limit. Write the values out.`);
  }
  yield* parser.end();
}

/** Each fault is an Error, and the stacks of many would outweigh the tokens. */
function withoutStacks<Value>(body: () => Value): Value {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return body();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Its faults of syntax are left in the document. */
export function parseYaml(text: string, file: string, lines: LineCounter): Document.Parsed {
  requireRoomForTokens(text, file);
  const composer = new Composer({ logLevel: "error", uniqueKeys: false });
  const [document, second] = withoutStacks(() => {
    const [first, next] = composer.compose(tokensOf(text, file, lines), true, text.length);
    return [first, next];
  });
  if (second && document.errors.length === 0)
    throw fileError(
      file,
      lines.linePos(second.range[0]).line,
      "a second document starts here. Keep one job in a file; scan repeats a job with other values.",
    );
  return document;
}

export function requireUniqueKeys(document: Document.Parsed, file: string, lines: LineCounter): void {
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<string>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        const name = String(key.value);
        if (seen.has(name)) throw repeatedKeyError(file, lines.linePos(key.range?.[0] ?? 0).line, name);
        seen.add(name);
      }
    },
  });
}

/** With its aliases followed. One that leads into itself is nested without end. */
export function yamlValue(document: Document.Parsed, file: string, textLength: number): unknown {
  const aliasError = (reason: string): Error =>
    fileError(file, undefined, `${reason}. Write the values out instead of using aliases.`);
  let root: unknown;
  try {
    root = document.toJS({ maxAliasCount: largestExpansion });
  } catch (error) {
    throw aliasError(messageOf(error));
  }
  let values = 0;
  const walk = (node: unknown, depth: number): void => {
    if (++values > largestExpansion * textLength)
      throw aliasError(`its aliases make it over ${largestExpansion} times as long`);
    if (typeof node !== "object" || node === null) return;
    if (depth > deepestNesting) throw nestingError(file, undefined);
    for (const each of Object.values(node)) walk(each, depth + 1);
  };
  walk(root, 1);
  return root;
}
