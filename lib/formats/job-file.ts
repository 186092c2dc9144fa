// Jobs as YAML or JSON.
import { type Document, isMap, isNode, isPair, isScalar, isSeq, LineCounter, visit } from "yaml";
import type { Warning } from "../result.js";
import { parseJson } from "./json-text.js";
import { decodeText, fileError, lineAt, quoted, readBytes } from "./text.js";
import { parseYaml, requireUniqueKeys, yamlValue } from "./yaml-text.js";

export interface JobFile {
  job: unknown;
  /** The line of a key, or of the nearest thing above it that the file has. */
  lineOf(path: readonly (string | number)[]): number | undefined;
  warnings: Warning[];
}

/** Past this length JSON skips the YAML parser, which knows line numbers but is a hundred times slower. */
const longestLocatedJson = 200_000;

const unlocated = (job: unknown): JobFile => ({ job, lineOf: () => undefined, warnings: [] });

function offsetOf(node: unknown, [key, ...rest]: readonly (string | number)[]): number | undefined {
  if (isSeq(node) && typeof key === "number") {
    const item = node.items[key];
    return offsetOf(item, rest) ?? (isNode(item) ? item.range?.[0] : undefined);
  }
  const pair = isMap(node)
    ? node.items.find((each) => isScalar(each.key) && String(each.key.value) === key)
    : undefined;
  return pair && (offsetOf(pair.value, rest) ?? (isNode(pair.key) ? pair.key.range?.[0] : undefined));
}

/** Lists of real numbers, of any length. */
const seriesKeys = /(^|\.)(temperature|pressure|ladder|schedule|energies|crystalField|field|coupling|density)$/;

/** [1,5, 2,5] is valid, and four numbers. Its spaces suggest that two were meant. */
function decimalCommaWarnings(document: Document.Parsed, text: string, file: string): Warning[] {
  const warnings: Warning[] = [];
  visit(document, {
    Seq(_, { range }, path) {
      const pair = path.at(-1);
      if (!range || !isPair(pair) || !seriesKeys.test(String(pair.key))) return;
      const list = text.slice(range[0], range[1]);
      if (list.length > 1000 || !/^\[[-\d, ]*\]$/.test(list) || !/\d,\d/.test(list) || !/, /.test(list)) return;
      const message = `${file}, line ${lineAt(text, range[0])}: every comma in ${quoted(list)} parts two values. If some mark decimals, write points.`;
      warnings.push({ code: "assumed-format", message });
      return visit.BREAK;
    },
  });
  return warnings;
}

function syntaxError(fault: Document["errors"][number], text: string, file: string, lines: LineCounter): Error {
  const { line } = lines.linePos(fault.pos[0]);
  const foreign = /^\s*(```|\/\/|\/\*)/.exec(text.slice(lines.lineStarts[line - 1]))?.[1];
  if (foreign)
    return fileError(file, line, `${foreign} is neither YAML nor JSON. Remove the line; comments start with #.`);
  const remedies: Partial<Record<typeof fault.code, string>> = {
    TAB_AS_INDENT: "Indent with spaces.",
    BAD_DQ_ESCAPE: "Write a path with forward slashes.",
  };
  return fileError(
    file,
    line,
    `${fault.message.slice(0, 200)}. ${remedies[fault.code] ?? "Mend the YAML or JSON there."}`,
  );
}

export async function parseJobFile(bytes: Uint8Array, file: string): Promise<JobFile> {
  const decoded = await decodeText(bytes, file);
  const looksLikeJson = /^\s*[{[]/.test(decoded);
  const quick = looksLikeJson && decoded.length > longestLocatedJson ? parseJson(decoded, file) : undefined;
  if (quick && "value" in quick) return unlocated(quick.value);

  // Text pasted from a page or a document often has no-break spaces around its keys.
  const text = decoded.includes("\u00a0")
    ? decoded.replace(/(?<=^|[:,-])[ \u00a0]+/gm, (spaces) => " ".repeat(spaces.length))
    : decoded;
  const lines = new LineCounter();
  const document = parseYaml(text, file, lines);
  const fault = document.errors[0] ?? document.warnings[0];
  if (fault) {
    const json = looksLikeJson ? parseJson(text, file) : undefined;
    if (json && "value" in json) return unlocated(json.value);
    throw syntaxError(fault, text, file, lines);
  }
  if (document.contents === null)
    throw fileError(file, undefined, 'the job is empty. It needs a model and a method; "ergodic examples" shows some.');
  requireUniqueKeys(document, file, lines);
  return {
    job: yamlValue(document, file, text.length),
    lineOf(path) {
      const offset = offsetOf(document.contents, path);
      return offset === undefined ? undefined : lines.linePos(offset).line;
    },
    warnings: decimalCommaWarnings(document, text, file),
  };
}

export async function readJobFile(file: string): Promise<JobFile> {
  return parseJobFile(await readBytes(file, "the job file"), file);
}
