import { mkdirSync, writeFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { defaultThreads, memoryLimit } from "../dist/machine.js";
import { scratch } from "./support/harness.js";

function machineWith(files) {
  const root = scratch();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  }
  return root;
}

test("a version 2 limit binds from any group above", () => {
  const root = machineWith({
    "proc/self/cgroup": "0::/job/step",
    "sys/fs/cgroup/job/cpu.max": "150000 100000",
    "sys/fs/cgroup/job/step/cpu.max": "max 100000",
    "sys/fs/cgroup/job/memory.max": "max",
    "sys/fs/cgroup/job/step/memory.max": "500000000",
  });
  expect([defaultThreads(root), memoryLimit(root)]).toEqual([1, 5e8]);
});

test("a version 1 limit binds where a container mounts its own group as the top", () => {
  const root = machineWith({
    "proc/self/cgroup": "4:cpu,cpuacct:/docker/abc\n3:memory:/docker/abc",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "50000",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "700000000",
  });
  expect([defaultThreads(root), memoryLimit(root)]).toEqual([1, 7e8]);
});

test("without limits, the whole machine is used", () => {
  const root = machineWith({
    "proc/self/cgroup": "4:cpu:/",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000",
  });
  expect([defaultThreads(root), memoryLimit(root)]).toEqual([availableParallelism(), totalmem()]);
});
