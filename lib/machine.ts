// What this process may use of the machine, under its affinity and its control groups.
import { readFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import { posix } from "node:path";
import { getHeapStatistics } from "node:v8";
import { InputError } from "./errors.js";

function contents(path: string): string {
  try {
    return readFileSync(path, "utf8").trim();
  } catch {
    return "";
  }
}

/**
 * The folders whose limits bind this process: its own group's and every one above, in version 2's
 * tree and in version 1's. A container may mount its own group as the top, so the top always counts.
 */
function groupFolders(root: string, controller: string): string[] {
  return contents(`${root}/proc/self/cgroup`)
    .split("\n")
    .flatMap((line) => {
      const [, controllers, path] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
      if (path === undefined || (controllers !== "" && !controllers.split(",").includes(controller))) return [];
      const steps = path.split("/");
      const mounts = controllers === "" ? [""] : [controllers, controller];
      return mounts.flatMap((mount) =>
        steps.map((_, depth) => posix.join(`${root}/sys/fs/cgroup`, mount, ...steps.slice(0, depth + 1))),
      );
    });
}

/** "max", −1 and missing files all mean no limit. */
function tightest(limits: number[]): number {
  return Math.min(...limits.filter((limit) => limit > 0));
}

/** @param root where /proc and /sys are found */
export function cpuQuota(root = ""): number {
  const quotas = groupFolders(root, "cpu").map((folder) => {
    const limit =
      contents(`${folder}/cpu.max`) ||
      `${contents(`${folder}/cpu.cfs_quota_us`)} ${contents(`${folder}/cpu.cfs_period_us`)}`;
    const [quota, period] = limit.split(" ").map(Number);
    return quota / period;
  });
  return tightest(quotas);
}

export function defaultThreads(root = ""): number {
  return Math.max(1, Math.min(availableParallelism(), Math.floor(cpuQuota(root) + 0.01)));
}

/** The numbers of the cores in this process's affinity mask. */
export function allowedCpus(): number[] {
  const list =
    /^Cpus_allowed_list:\s*(\S+)/m.exec(contents("/proc/self/status"))?.[1] ?? `0-${availableParallelism() - 1}`;
  return list.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, k) => first + k);
  });
}

export function memoryLimit(root = ""): number {
  const limits = groupFolders(root, "memory").map((folder) =>
    Number(contents(`${folder}/memory.max`) || contents(`${folder}/memory.limit_in_bytes`)),
  );
  // A limit on the address space or the data, as `ulimit -v` and `-d` set, leaves what Node has not yet reserved.
  const [allowed, status] = ["limits", "status"].map((name) => contents(`${root}/proc/self/${name}`));
  const left = (limit: RegExp, reserved: RegExp): number =>
    Number(limit.exec(allowed)?.[1]) - 1024 * Number(reserved.exec(status)?.[1]);
  const own = [
    left(/^Max address space\s+(\d+)/m, /^VmSize:\s+(\d+)/m),
    left(/^Max data size\s+(\d+)/m, /^VmData:\s+(\d+)/m),
  ];
  return tightest([totalmem(), ...own, ...limits]);
}

/** Node itself, the libraries and the result. */
export const runtimeBytes = 100 * 2 ** 20;

export function byteText(bytes: number): string {
  const scale = Math.min(Math.max(Math.floor(Math.log10(bytes) / 3), 2), 5);
  return `${Number((bytes / 1000 ** scale).toPrecision(3))} ${["MB", "GB", "TB", "PB"][scale - 2]}`;
}

export const spareMemory = (bytes: number, limit: number): number => 0.9 * limit - runtimeBytes - bytes;

/** Node aborts if its heap fills. */
export const roomOnHeap = (): number => spareMemory(0, getHeapStatistics().heap_size_limit);

/** Returns the bytes to spare. */
export function requireMemory(bytes: number, advice: string, limit = memoryLimit()): number {
  if (spareMemory(bytes, limit) >= 0) return spareMemory(bytes, limit);
  throw new InputError(
    "too-large",
    `The job is too large: it needs about ${byteText(runtimeBytes + bytes)} of memory, and the limit here is ${byteText(0.9 * limit)}. ${advice}`,
  );
}
