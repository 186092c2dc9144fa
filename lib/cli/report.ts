import { open, writeFile } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { InputError, messageOf } from "../errors.js";
import { readResult } from "../formats/result-file.js";
import { pageStart, reportPage } from "../report/page.js";

/** Whether the file is there and is not an earlier report. */
async function isForeign(path: string): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  const start = await file?.read(Buffer.alloc(pageStart.length)).then(
    ({ buffer }) => buffer.toString(),
    () => "",
  );
  await file?.close();
  return start !== undefined && start !== pageStart;
}

export async function reportCommand(given: string[], { out }: { out?: string }): Promise<void> {
  const folders = given.map((path) => path.replace(/(^|[\\/])result\.json$/, "$1") || ".");
  const names = folders.map((folder) => basename(resolve(folder)));
  const areDistinct = new Set(names).size === names.length;
  const runs = [];
  for (const [index, folder] of folders.entries())
    runs.push({ name: areDistinct ? names[index] : folder, result: await readResult(folder) });
  const path = out ?? join(folders.length === 1 ? folders[0] : ".", "report.html");
  if (await isForeign(path))
    throw new InputError(
      "folder-in-use",
      `${path} is there and is not a report, so it is not overwritten. Name another file with --out.`,
    );
  await writeFile(path, await reportPage(runs)).catch((error) => {
    throw new InputError(
      "unwritable-folder",
      `Cannot write ${path}: ${messageOf(error)}. Name another file with --out.`,
    );
  });
  console.log(`Wrote ${path}`);
}
