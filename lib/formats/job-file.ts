// Jobs as YAML or JSON.
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import { messageOf } from "../errors.js";
import { decodeText, fileError, readBytes } from "./text.js";

export interface JobFile {
  job: unknown;
  /** The line of a key, or of the nearest thing above it that the file has. */
  lineOf(path: readonly (string | number)[]): number | undefined;
}

/** Past this length JSON skips the YAML parser, which knows line numbers but is a hundred times slower. */
const longestLocatedJson = 200_000;

function parseJson(text: string): JobFile | undefined {
  try {
    return { job: JSON.parse(text), lineOf: () => undefined };
  } catch {
    return undefined;
  }
}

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

export async function readJobFile(file: string): Promise<JobFile> {
  // Text pasted from a page or a document often has no-break spaces around its keys.
  const decoded = await decodeText(await readBytes(file, "the job file"), file);
  const text = decoded.replace(/(?<=^|[:,-])[ \u00a0]+/gm, (spaces) => " ".repeat(spaces.length));
  const quick = text.length > longestLocatedJson ? parseJson(text) : undefined;
  if (quick) return quick;

  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: "error" });
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) {
    const json = fault.code === "DUPLICATE_KEY" ? undefined : parseJson(text);
    if (json) return json;
    const { line } = lineCounter.linePos(fault.pos[0]);
    const foreign = /^\s*(```|\/\/|\/\*)/.exec(text.slice(lineCounter.lineStarts[line - 1]))?.[1];
    if (foreign)
      throw fileError(file, line, `${foreign} is neither YAML nor JSON. Remove the line; comments start with #.`);
    throw fileError(
      file,
      line,
      `${fault.message}. ${fault.code === "TAB_AS_INDENT" ? "Indent with spaces." : "Mend the YAML or JSON there."}`,
    );
  }
  if (document.contents === null)
    throw fileError(file, undefined, 'the job is empty. It needs a model and a method; "ergodic examples" shows some.');
  try {
    const lineOf: JobFile["lineOf"] = (path) => {
      const offset = offsetOf(document.contents, path);
      return offset === undefined ? undefined : lineCounter.linePos(offset).line;
    };
    return { job: document.toJS(), lineOf };
  } catch (error) {
    throw fileError(file, undefined, `${messageOf(error)}. Write the values out instead of using aliases.`);
  }
}
