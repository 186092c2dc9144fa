// The time and memory of each reader at a usual size and at ten times that, each in a new process.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readers } from "./reader-inputs.mjs";
import { inTurn, report, scratch } from "./tools.mjs";

/** CPU seconds, and how far the peak of the process's memory rises. */
function measured(name, path, count) {
  const script = `
    import { readFileSync } from "node:fs";
    import { readers } from ${JSON.stringify(new URL("reader-inputs.mjs", import.meta.url).href)};
    const peak = () => 1024 * Number(/VmHWM:\\s+(\\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);
    const [before, start] = [peak(), process.cpuUsage()];
    await readers[${JSON.stringify(name)}][3](readFileSync(${JSON.stringify(path)}), ${count});
    const { user, system } = process.cpuUsage(start);
    console.log(JSON.stringify({ seconds: (user + system) / 1e6, bytes: peak() - before }));`;
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" }));
}

export async function benchmarkReaders({ wanted, pairs }) {
  for (const [name, [usual, things, make]] of Object.entries(readers)) {
    if (!wanted(`readers: ${name}`)) continue;
    for (const count of [usual, 10 * usual]) {
      const [path, contents] = [join(scratch, "input"), make(count)];
      writeFileSync(path, contents);
      const medianOf = await inTurn(pairs, { read: () => measured(name, path, count) });
      report(`readers: ${name}`, {
        [things]: count,
        "MB of file": contents.length / 1e6,
        "CPU s": medianOf(({ read }) => read.seconds),
        "MB of memory": medianOf(({ read }) => read.bytes) / 1e6,
      });
    }
  }
}
