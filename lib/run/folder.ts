// The output folder of a run. Every file is written under another name, flushed, and renamed, so
// that a kill leaves either the old file or the new one.
import { existsSync, realpathSync } from "node:fs";
import { mkdir, open, readdir, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { InputError, messageOf, systemCode } from "../errors.js";
import { checkpointPieces, DamagedCheckpoint, readCheckpoint } from "../formats/checkpoint.js";
import { csvLines } from "../formats/csv.js";
import { jsonPieces } from "../formats/json.js";
import { npzBytes } from "../formats/npz.js";
import { batched } from "../formats/text.js";
import type { Snapshot } from "../native/addon.js";
import type { Measurements, Warning } from "../result.js";
import { lockFolder } from "./folder-lock.js";
import type { Result } from "./result-type.js";
import { type RunState, type ScanState, snapshotsIn } from "./state.js";

const checkpointName = "checkpoint.bin";
const previousName = "checkpoint.previous.bin";
const damagedName = "checkpoint.damaged.bin";

type Contents = Uint8Array | Iterable<string> | AsyncIterable<Uint8Array>;

/** Between the two renames of a save there is only the previous checkpoint. */
const checkpointsIn = (path: string): string[] =>
  [checkpointName, previousName].map((name) => join(path, name)).filter(existsSync);

export const hasCheckpoint = (path: string): boolean => checkpointsIn(path).length > 0;

async function claim(path: string, create: boolean): Promise<() => Promise<void>> {
  try {
    if (create) await mkdir(path, { recursive: true });
    return await lockFolder(path);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const isFile = ["EEXIST", "ENOTDIR"].includes(systemCode(error) ?? "");
    throw new InputError(
      "unwritable-folder",
      `Cannot write to the folder ${path}: ${isFile ? "a file is in its way" : messageOf(error)}. Choose another folder, or mend this one.`,
    );
  }
}

export class Folder {
  /** Of reopening it. */
  readonly warnings: Warning[] = [];

  private constructor(
    readonly path: string,
    readonly unlock: () => Promise<void>,
    private readonly files: readonly string[] = [],
  ) {}

  /** For a new run, which must overwrite nothing. */
  static async create(path: string, files: readonly string[]): Promise<Folder> {
    const ours = [checkpointName, previousName, "result.json", "arrays.npz", "report.html", ...files];
    const folder = new Folder(path, await claim(path, true), ours);
    const present = await readdir(path);
    const taken = ours.find((name) => present.includes(name));
    if (!taken) return folder;
    await folder.unlock();
    const goOn = taken.startsWith("checkpoint") ? `, or go on with that run: ergodic resume ${path}` : ".";
    throw new InputError(
      "folder-in-use",
      `${path} already holds another run's ${taken}, which is never overwritten. Choose another folder${goOn}`,
    );
  }

  /** @param isForRanks leaves the tasks' states on the disk, since together they may not fit in one rank's memory */
  static async reopen(path: string, isForRanks = false): Promise<{ folder: Folder; state: RunState | ScanState }> {
    if (!hasCheckpoint(path)) {
      throw new InputError(
        "invalid-checkpoint",
        `There is no checkpoint to resume in ${path}. Name the folder that a run was given with --out.`,
      );
    }
    const folder = new Folder(path, await claim(path, false));
    try {
      const [newest, earlier] = checkpointsIn(path);
      const remedy = "Restore it from a copy, or run the job again in another folder.";
      const deferredIn = isForRanks
        ? (data: unknown): Snapshot[] => snapshotsIn(data as RunState | ScanState)
        : undefined;
      const state = await readCheckpoint(newest, remedy, deferredIn).catch(async (error) => {
        if (!(error instanceof DamagedCheckpoint) || !earlier) throw error;
        const before = await readCheckpoint(earlier, `So is ${newest}. ${remedy}`, deferredIn);
        // Left in its place, it would replace the sound one at the next save.
        await rename(newest, join(path, damagedName));
        const message = `${newest} was damaged, and is kept as ${damagedName}. The run went on from the checkpoint before, which changes no result.`;
        folder.warnings.push({ code: "damaged-checkpoint", message });
        return before;
      });
      return { folder, state: state as RunState | ScanState };
    } catch (error) {
      await folder.unlock();
      throw error instanceof InputError
        ? error
        : new InputError(
            "invalid-checkpoint",
            `Cannot read the checkpoint in ${path}: ${messageOf(error)}. Make it a readable file.`,
          );
    }
  }

  /** Whether a new run will put a file of its own at this absolute path. */
  writes(path: string): boolean {
    const home = dirname(path);
    return this.files.includes(basename(path)) && existsSync(home) && realpathSync(home) === realpathSync(this.path);
  }

  /** The state is captured at once, and written after `settle` has flushed what it speaks of. */
  async saveCheckpoint(state: RunState | ScanState, settle?: () => Promise<void> | undefined): Promise<void> {
    const pieces = checkpointPieces(state);
    await settle?.();
    await this.replace(checkpointName, pieces, previousName);
  }

  /** result.json comes after the other data, so that its presence shows a whole result. */
  async saveResult(result: Measurements, files: Record<string, () => Iterable<string>> = {}): Promise<void> {
    for (const [name, text] of Object.entries(files)) await this.replace(name, batched(text()));
    for (const [name, rows = []] of Object.entries(result.tables))
      await this.replace(`${name}.csv`, batched(csvLines(rows)));
    await this.replace("arrays.npz", await npzBytes(result.arrays));
    await this.replace("result.json", batched(jsonPieces(result), "\n"));
  }

  async saveReport(result: Result): Promise<void> {
    const { reportPage } = await import("../report/page.js");
    await this.replace("report.html", [await reportPage([{ name: basename(resolve(this.path)), result }])]);
  }

  private async replace(name: string, contents: Contents, keepOldAs?: string): Promise<void> {
    const path = join(this.path, name);
    const unfinished = join(this.path, `.${name}.part`);
    try {
      const file = await open(unfinished, "w");
      try {
        await writeFile(file, contents);
        await file.sync();
      } finally {
        await file.close();
      }
      if (keepOldAs && existsSync(path)) await rename(path, join(this.path, keepOldAs));
      await rename(unfinished, path);
    } catch (cause) {
      await rm(unfinished, { force: true }).catch(() => {});
      throw new Error(
        `Cannot write ${path}: ${messageOf(cause)}. The files already there are whole; make room or mend the folder, then resume.`,
        { cause },
      );
    }
  }
}
