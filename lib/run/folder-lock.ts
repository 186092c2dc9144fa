// Keeps two runs out of one folder. A lock names its process, so that one left by a killed run on
// this host is taken over at once; one from another host goes stale when it is no longer touched.
import { readFile, rm, stat, utimes, writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError, systemCode } from "../errors.js";

const touchMilliseconds = 5_000;
const staleMilliseconds = 60_000;

async function isRunning(pid: number): Promise<boolean> {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
  // A killed process stays in the table until its parent asks after it.
  return !/\) Z /.test(await readFile(`/proc/${pid}/stat`, "utf8").catch(() => ""));
}

/** Who holds the lock, if anyone still does. */
async function holderOf(path: string): Promise<string | undefined> {
  const [text, status] = await Promise.all([readFile(path, "utf8"), stat(path)]).catch(() => []);
  if (text === undefined || !status) return undefined;
  const age = Date.now() - status.mtimeMs;
  const [, pid, host] = /^(\d+) (.*)\n$/.exec(text) ?? [];
  if (pid === undefined) return age < 1000 ? "a process that is just starting" : undefined;
  const isHeld = age < staleMilliseconds && (host !== hostname() || (await isRunning(Number(pid))));
  return isHeld ? `process ${pid} on ${host}` : undefined;
}

const tryLock = (path: string): Promise<boolean> =>
  writeFile(path, `${process.pid} ${hostname()}\n`, { flag: "wx" }).then(
    () => true,
    (error) => (systemCode(error) === "EEXIST" ? false : Promise.reject(error)),
  );

/** Of several that find a lock stale, one must not remove the lock that another has just taken. Gives who is in the way. */
async function clearStale(path: string): Promise<string | undefined> {
  const guard = `${path}.clearing`;
  if (!(await tryLock(guard))) {
    const holder = await holderOf(guard);
    if (holder) return holder;
    await rm(guard, { force: true });
    return clearStale(path);
  }
  try {
    const holder = await holderOf(path);
    if (!holder) await rm(path, { force: true });
    return holder;
  } finally {
    await rm(guard, { force: true });
  }
}

/** Returns the function that unlocks. */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const path = join(folder, "lock");
  if (!(await tryLock(path))) {
    const holder = (await holderOf(path)) ?? (await clearStale(path));
    if (holder || !(await tryLock(path))) {
      throw new InputError(
        "folder-in-use",
        `${folder} is in use by another run (${holder ?? "a process that is just starting"}). Choose another folder, or wait; if that run is dead, delete ${path}.`,
      );
    }
  }
  const touch = setInterval(() => utimes(path, new Date(), new Date()).catch(() => {}), touchMilliseconds).unref();
  return async () => {
    clearInterval(touch);
    await rm(path, { force: true }).catch(() => {});
  };
}
