// Reads what nvcc left beside the CUDA image: the PTX of each architecture, and the assembler's report.
import { readFileSync } from "node:fs";

const read = (file) => readFileSync(new URL(`../build-cuda/${file}`, import.meta.url), "utf8");

export const compilerLog = () => read("nvcc.log");

/** One entry for each kernel and architecture. */
export function resources() {
  const pattern =
    /Compiling entry function '(\w+)' for 'sm_(\d+)'[\s\S]*?(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill loads\n.*Used (\d+) registers(.*)/g;
  return [...compilerLog().matchAll(pattern)].map(([, name, architecture, stack, stores, loads, registers, rest]) => ({
    name,
    architecture: Number(architecture),
    stackBytes: Number(stack),
    spilledBytes: Number(stores) + Number(loads),
    registers: Number(registers),
    sharedBytes: Number(/(\d+) bytes smem/.exec(rest)?.[1] ?? 0),
  }));
}

function parameterOf(line) {
  const [, alignment, size] = /\.align (\d+) \.b8 \w+\[(\d+)\]/.exec(line) ?? [];
  const scalar = Number(/\.[usfb](\d+)/.exec(line)[1]) / 8;
  return size ? { size: Number(size), alignment: Number(alignment) } : { size: scalar, alignment: scalar };
}

/** By kernel: its parameters, and its body as labels and instructions. */
export function ptxOf(architecture) {
  const entries = read(`kernels.compute_${architecture}.ptx`).matchAll(
    /\.entry (\w+)\(([^)]*)\)[^{]*\{([\s\S]*?)\n\}/g,
  );
  return new Map(
    [...entries].map(([, name, parameters, body]) => [
      name,
      {
        parameters: (parameters.match(/\.param.*/g) ?? []).map(parameterOf),
        lines: body
          .split("\n")
          .map((line) => line.replace(/\/\/.*/, "").trim())
          .filter((line) => /^[$@a-z]/.test(line)),
      },
    ]),
  );
}
