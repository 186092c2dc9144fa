// What the benchmarks share: building peers, running them, and medians.
import { execFile, execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const scratch = mkdtempSync(join(tmpdir(), "ergodic-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export function buildPeer(name, flags = ["-O3", "-march=native"]) {
  const program = join(scratch, name);
  const source = fileURLToPath(new URL(`peers/${name}.cpp`, import.meta.url));
  // As for make, CXX may be a command with arguments: "ccache g++".
  const [compiler, ...leading] = (process.env.CXX ?? "g++").trim().split(/\s+/);
  execFileSync(compiler, [...leading, "-std=c++20", ...flags, source, "-o", program], { stdio: "inherit" });
  return program;
}

/** The first number that a program prints. */
export function numberFrom(program, ...args) {
  return Number(/[\d.]+/.exec(execFileSync(program, args.map(String), { encoding: "utf8" }))[0]);
}

/** Runs a job on one thread in a new process. Gives its `performance`, and the peak memory of the whole process. */
export async function inOwnProcess(job) {
  const script = `
    import { run } from ${JSON.stringify(new URL("../bundle/index.js", import.meta.url).href)};
    const { performance } = await run(${JSON.stringify(job)}, { threads: 1 }).result;
    console.log(JSON.stringify({ ...performance, peakBytes: 1024 * process.resourceUsage().maxRSS }));`;
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script]);
  return JSON.parse(stdout);
}

/** What two cores give where nothing is shared but the hardware, which bounds the gain from two threads. */
export async function gainOfTwoProcesses(job) {
  const alone = await inOwnProcess(job);
  const [first, second] = await Promise.all([inOwnProcess(job), inOwnProcess(job)]);
  return alone.seconds / first.seconds + alone.seconds / second.seconds;
}

/** Takes a measurement with the kernels that most CPUs without AVX-512 get. */
export async function withAvx2(measure) {
  const before = process.env.ERGODIC_SIMD ?? "";
  process.env.ERGODIC_SIMD = "avx2";
  try {
    return await measure();
  } finally {
    process.env.ERGODIC_SIMD = before;
  }
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Takes the measurements in turn, `count` times, so that all see the same state of the machine. */
export async function inTurn(count, measurements) {
  const rounds = [];
  for (let round = 0; round < count; round++) {
    const taken = {};
    for (const [name, measure] of Object.entries(measurements)) taken[name] = await measure(round);
    rounds.push(taken);
  }
  return (of) => median(rounds.map(of));
}

export function report(name, figures) {
  const texts = Object.entries(figures).map(([label, value]) => `${Number(value.toPrecision(3))} ${label}`);
  console.log(`${name.padEnd(29)} ${texts.join(", ")}`);
}
