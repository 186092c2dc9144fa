// Files that grow while a run goes on, such as trajectories. A checkpoint records how far each had
// got, and a task first cuts its file back to that, so a resumed run neither repeats nor drops anything.
import { type FileHandle, mkdir, open, rm } from "node:fs/promises";
import { dirname, relative, resolve } from "node:path";
import { InputError, messageOf, systemCode } from "../errors.js";
import type { BinaryPiece } from "../formats/dcd.js";
import type { Folder } from "./folder.js";
import type { RunState, StreamMark } from "./state.js";

interface OpenFile {
  path: string;
  handle: FileHandle;
  mark: StreamMark;
}

const endingBytes = 120;

/** Tells the file from another of its name: by its last bytes or, while it has none, by its place on the disk. */
async function markAt(handle: FileHandle, length: number): Promise<StreamMark> {
  if (length === 0) {
    const { ino, birthtimeNs } = await handle.stat({ bigint: true });
    return { length, fingerprint: `${ino}/${birthtimeNs}` };
  }
  const ending = Buffer.alloc(Math.min(length, endingBytes));
  await handle.read(ending, 0, ending.length, length - ending.length);
  return { length, fingerprint: ending.toString("base64") };
}

/** Joins small pieces of text into ones that are worth a write. */
function* writesOf(pieces: Iterable<string | BinaryPiece>): Generator<BinaryPiece> {
  let text = "";
  for (const piece of pieces) {
    if (typeof piece === "string") text += piece;
    else yield piece;
    if (text.length < 65536) continue;
    yield { bytes: Buffer.from(text) };
    text = "";
  }
  yield { bytes: Buffer.from(text) };
}

function unwritable(path: string, error: unknown): InputError {
  return new InputError(
    "unwritable-folder",
    `Cannot write ${path}: ${messageOf(error)}. Mend that, or name another file in method.trajectory.`,
  );
}

async function createFile(path: string): Promise<OpenFile> {
  try {
    await mkdir(dirname(path), { recursive: true });
    const handle = await open(path, "wx+");
    return { path, handle, mark: await markAt(handle, 0) };
  } catch (error) {
    if (systemCode(error) !== "EEXIST") throw unwritable(path, error);
    throw new InputError(
      "folder-in-use",
      `${path} is already there, and is never overwritten. Move it, or name another file in method.trajectory.`,
    );
  }
}

/** The first of the paths that has the file which the run was writing. */
async function findFile(paths: string[], mark: StreamMark): Promise<OpenFile> {
  const faults: string[] = [];
  for (const path of new Set(paths)) {
    const handle = await open(path, "r+").catch((error) => {
      if (!["ENOENT", "ENOTDIR"].includes(systemCode(error) ?? "")) throw unwritable(path, error);
    });
    if (!handle) continue;
    const { size } = await handle.stat();
    const found = await markAt(handle, Math.min(size, mark.length));
    if (size === 0 ? mark.length === 0 : size >= mark.length && found.fingerprint === mark.fingerprint)
      return { path, handle, mark: found };
    await handle.close();
    faults.push(
      size < mark.length
        ? `${path} has ${size} bytes, but the run had written ${mark.length}`
        : `${path} is not the file that this run wrote, and is never overwritten`,
    );
  }
  if (faults.length === 0 && mark.length === 0) return createFile(paths[0]);
  const remedy = mark.length > 0 ? "Put the run's whole file there, so that no frame is missing." : "Move it away.";
  throw new InputError("invalid-checkpoint", `${faults[0] ?? `${paths[0]} is missing`}. ${remedy}`);
}

export class Streams {
  private readonly files = new Map<number, OpenFile>();

  /** @param names by part */
  static async create(
    names: readonly (string | undefined)[],
    state: RunState,
    directory = ".",
    folder?: Folder,
  ): Promise<Streams> {
    const streams = new Streams();
    try {
      for (const [part, name] of names.entries()) {
        if (name === undefined) continue;
        const path = resolve(directory, name);
        if (folder?.writes(path))
          throw new InputError(
            "folder-in-use",
            `${path} is one of the run's own output files. Name another in method.trajectory.`,
          );
        streams.add(part, await createFile(path), state, folder);
      }
    } catch (error) {
      await streams.close();
      for (const { path } of streams.files.values()) await rm(path, { force: true });
      throw error;
    }
    return streams;
  }

  /** A file may have been moved or copied along with the folder, or have stayed where it was. */
  static async reopen(state: RunState, folder: Folder): Promise<Streams> {
    const streams = new Streams();
    try {
      for (const [name, { path, fromFolder, mark }] of Object.entries(state.streams)) {
        const part = Number(name);
        const saved = Object.values(state.snapshots).find((snapshot) => snapshot.part === part);
        const file = await findFile([resolve(folder.path, fromFolder), path], saved?.streamed ?? mark);
        streams.add(part, file, state, folder);
        // A task that starts over goes back to where the one before it ended.
        state.streams[part].mark = await markAt(file.handle, mark.length);
      }
    } catch (error) {
      await streams.close();
      throw error;
    }
    return streams;
  }

  markOf(part: number): StreamMark | undefined {
    return this.files.get(part)?.mark;
  }

  async rewind(part: number, length: number): Promise<void> {
    const file = this.files.get(part);
    if (!file) return;
    await file.handle.truncate(length);
    file.mark = await markAt(file.handle, length);
  }

  async append(part: number, pieces: Iterable<string> | Iterable<BinaryPiece>): Promise<void> {
    const file = this.files.get(part);
    if (!file) return;
    try {
      let { length } = file.mark;
      for (const { bytes, at = length } of writesOf(pieces)) {
        for (let done = 0; done < bytes.length; )
          done += (await file.handle.write(bytes, done, bytes.length - done, at + done)).bytesWritten;
        length = Math.max(length, at + bytes.length);
      }
      if (length > file.mark.length) file.mark = await markAt(file.handle, length);
    } catch (cause) {
      throw new Error(`Cannot write ${file.path}: ${messageOf(cause)}. Make room, then resume.`, { cause });
    }
  }

  /** Before a checkpoint that speaks of their lengths. */
  async flush(): Promise<void> {
    for (const { handle } of this.files.values()) await handle.sync();
  }

  async close(): Promise<void> {
    for (const { handle } of this.files.values()) await handle.close();
  }

  private add(part: number, file: OpenFile, state: RunState, folder: Folder | undefined): void {
    this.files.set(part, file);
    state.streams[part] = { path: file.path, fromFolder: relative(folder?.path ?? ".", file.path), mark: file.mark };
  }
}
