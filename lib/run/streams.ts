// Files that grow while a run goes on, such as trajectories. A checkpoint records how long each was,
// and a task first cuts its file back to that, so a resumed run neither repeats nor drops anything.
import { type FileHandle, mkdir, open, rm } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { InputError, messageOf, systemCode } from "../errors.js";
import { batched } from "../formats/text.js";
import type { RunState } from "./state.js";

export class Streams {
  private readonly files = new Map<number, { path: string; handle: FileHandle; length: number }>();

  /** @param names by part */
  static async open(names: readonly (string | undefined)[], state: RunState, isNew: boolean): Promise<Streams> {
    const streams = new Streams();
    try {
      for (const [part, name] of names.entries()) {
        if (name === undefined) continue;
        const path = resolve(state.directory, name);
        const saved = Object.values(state.snapshots).filter((snapshot) => snapshot.part === part);
        await streams.add(
          part,
          path,
          isNew ? undefined : Math.max(state.streamed[part] ?? 0, ...saved.map((snapshot) => snapshot.streamed)),
        );
      }
    } catch (error) {
      await streams.close(isNew);
      throw error;
    }
    return streams;
  }

  lengthOf(part: number): number {
    return this.files.get(part)?.length ?? 0;
  }

  async rewind(part: number, length: number): Promise<void> {
    const file = this.files.get(part);
    if (!file) return;
    await file.handle.truncate(length);
    file.length = length;
  }

  async append(part: number, pieces: Iterable<string>): Promise<void> {
    const file = this.files.get(part);
    if (!file) return;
    try {
      for (const text of batched(pieces)) {
        await file.handle.appendFile(text);
        file.length += Buffer.byteLength(text);
      }
    } catch (cause) {
      throw new Error(`Cannot write ${file.path}: ${messageOf(cause)}. Make room, then resume.`, { cause });
    }
  }

  /** Before a checkpoint that speaks of their lengths. */
  async flush(): Promise<void> {
    for (const { handle } of this.files.values()) await handle.sync();
  }

  async close(discard = false): Promise<void> {
    for (const { handle, path } of this.files.values()) {
      await handle.close();
      if (discard) await rm(path, { force: true });
    }
    this.files.clear();
  }

  /** @param expected the bytes that a resumed run has written */
  private async add(part: number, path: string, expected: number | undefined): Promise<void> {
    let handle: FileHandle;
    try {
      await mkdir(dirname(path), { recursive: true });
      handle = await open(path, expected === undefined ? "ax" : "a");
    } catch (error) {
      if (systemCode(error) === "EEXIST")
        throw new InputError(
          "folder-in-use",
          `${path} is already there, and is never overwritten. Move it, or name another file in method.trajectory.`,
        );
      throw new InputError(
        "unwritable-folder",
        `Cannot write ${path}: ${messageOf(error)}. Name another file in method.trajectory.`,
      );
    }
    const { size } = await handle.stat();
    this.files.set(part, { path, handle, length: size });
    if (size < (expected ?? 0)) {
      throw new InputError(
        "invalid-checkpoint",
        `${path} has ${size} bytes, but the run had written ${expected}. Put the whole file back there, so that no frame is missing.`,
      );
    }
  }
}
