// The cells of a table as spreadsheets, R, pandas and people write it.
import { breathe } from "../breathe.js";
import { messageOf } from "../errors.js";
import { fileError, numberedLines } from "./text.js";

export interface TableRow {
  line: number;
  cells: string[];
}

/** #N/A, #DIV/0! and the like are cells of a spreadsheet, and no comments. */
const isEmpty = (line: string): boolean =>
  /^[\s,;|"]*$/.test(line) || /^\s*"?(#(?!N\/[AV]\b|[\p{L}\d/¡¿]+[!?]|#{3,}[\s,;|"]+[-+\d])|%|\/\/|sep=)/iu.test(line);

/** By the middle line, which is no title or footer. A space stands for any run of blanks. */
function separatorOf(lines: readonly [number, string][]): string {
  const bare = (lines[lines.length >> 1]?.[1] ?? "").replace(/"[^"]*"/g, "0").trim();
  const hasBlankGaps = /[\d.]\s+[-+−.\d]/.test(bare);
  const marked = [";", "|"].find((mark) => bare.includes(mark));
  if (marked) return marked;
  if (/[^,\s] *\t/.test(bare)) return /\d +[-+−.\d]|\t\t/.test(bare) && !/\p{L}{2}/u.test(bare) ? " " : "\t";
  // With a decimal comma, blanks alone part the numbers.
  if (hasBlankGaps && bare.split(/\s+/).every((word) => /^[^,]*$|^[-+−]?\d+,\d[^,]*$/.test(word))) return " ";
  return bare.includes(",") && (!hasBlankGaps || /,\s|\p{L}{2}/u.test(bare)) ? "," : " ";
}

function withoutComment(line: string): string {
  const afterQuotes = line.lastIndexOf('"') + 1;
  const comment = line.slice(afterQuotes).search(/\s#/);
  return comment < 0 ? line : line.slice(0, afterQuotes + comment).trimEnd();
}

/** Without comments and empty rows. A quoted cell may go on over several lines. */
export async function* tableRows(text: string, file: string): AsyncGenerator<TableRow> {
  const { parse } = await import("csv-parse/sync");
  const lines: [number, string][] = [];
  for (const numbered of numberedLines(text)) if (!isEmpty(numbered[1])) lines.push(numbered);
  const delimiter = separatorOf(lines);
  const cellsOf = (line: string): string[] => {
    if (delimiter === " ") return line.match(/"[^"]*"|\S+/g)?.map((cell) => cell.replace(/^"(.*)"$/s, "$1")) ?? [];
    return line.includes('"')
      ? parse(line, { delimiter, relax_quotes: true, trim: delimiter !== "\t" })[0]
      : line.split(delimiter);
  };
  for (let index = 0; index < lines.length; index++) {
    if (index % 1024 === 1023) await breathe();
    const [line] = lines[index];
    let whole = lines[index][1];
    const isOpen = (): boolean => /(^|[,;|\s])"[^"]*$/.test(whole.replace(/"[^"]*"/g, "0"));
    for (const last = Math.min(index + 16, lines.length - 1); isOpen() && index < last; )
      whole += ` ${lines[++index][1]}`;
    let cells: string[];
    try {
      cells = cellsOf(withoutComment(whole));
    } catch (error) {
      throw fileError(
        file,
        line,
        `its quotation marks do not pair up (${messageOf(error).split(":")[0]}). Mend the line.`,
      );
    }
    yield { line, cells: cells.map((cell) => cell.trim()) };
  }
}
