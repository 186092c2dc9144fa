// Estimates for NVIDIA GPUs from the compiled kernels alone. docs/gpu.md gives the assumptions.
import { existsSync } from "node:fs";
import { cudaImage } from "../dist/native/devices.js";
import { ptxOf, resources } from "./cuda-image.mjs";
import { report } from "./tools.mjs";

const gpus = {
  A100: { architecture: 80, multiprocessors: 108, hertz: 1.41e9, bytesPerSecond: 1555e9, sharedBytes: 164 * 1024 },
  H100: { architecture: 90, multiprocessors: 132, hertz: 1.98e9, bytesPerSecond: 3350e9, sharedBytes: 228 * 1024 },
};
const groupSize = 128;
/** For each multiprocessor and cycle: integer instructions, and conversions and special functions. */
const [commonRate, slowRate] = [64, 16];
const isSlow = (line) => /^(cvt\.(rn|rz)|rcp|rsqrt|sqrt|ex2|lg2|div)/.test(line);

function occupancy({ registers, sharedBytes }, gpu) {
  const byRegisters = Math.floor(65536 / (8 * Math.ceil(registers / 8) * groupSize));
  return Math.min(byRegisters, Math.floor(gpu.sharedBytes / (sharedBytes + 1024)), 16) / 16;
}

function bytesAccessed(line) {
  const [, lanes = 1, bits] = /^(?:ld|st|atom|red)\.global[\w.]*?(?:\.v(\d))?\.[usfb](\d+)\s/.exec(line) ?? [];
  return bits ? (lanes * bits) / 8 : 0;
}

/** The kernel's instructions outside any loop, and each loop's own, without those of the loops inside it. */
function loopsOf(lines) {
  const ends = new Map();
  for (const [end, line] of lines.entries()) {
    const start = lines.indexOf(`${/bra.*\s(\$\w+)/.exec(line)?.[1]}:`);
    if (start >= 0 && start < end) ends.set(start, end);
  }
  const spans = [[-1, lines.length], ...ends].map(([start, end]) => ({ start, end }));
  const holds = (outer, inner) => outer.start < inner.start && inner.end <= outer.end;
  const [straight, ...loops] = spans.map((span) => {
    const inner = spans.filter((other) => holds(span, other));
    const isOwn = (k) => k > span.start && k <= span.end && !inner.some(({ start, end }) => k > start && k <= end);
    return { lines: lines.filter((line, k) => isOwn(k) && !line.endsWith(":")) };
  });
  const has = (loop, pattern) => loop.lines.some((line) => pattern.test(line));
  return {
    straight: straight.lines,
    // The compiler may keep a loop twice, for each way that an option goes; this takes the longer. The
    // loops that divide are for cells so narrow that they need several images.
    loop: (wanted = /^ld\.global/, unwanted = /^$/) => {
      const found = loops.filter((loop) => has(loop, wanted) && !has(loop, unwanted) && !has(loop, /^(div|rem)\.s32/));
      if (found.length === 0) throw new Error(`No loop in the PTX has ${wanted}.`);
      return found.reduce((longest, each) => (each.lines.length > longest.lines.length ? each : longest)).lines;
    },
  };
}

/** By kernel: stretches of its code, each with how often it runs for one flip or atom-step. */
const once =
  (times) =>
  ({ straight }) => [[straight, times]];
const looped =
  (times, trips) =>
  ({ straight, loop }) => [
    [straight, times],
    [loop(), times * trips],
  ];
const listed = (density, radius) => (4 / 3) * Math.PI * radius ** 3 * density;
/** Positions, velocities, references, masses and slots in; positions, velocities and packed positions out; forces. */
const motionBytes = 3 * 24 + 16 + (2 * 24 + 16) + 4 * 24 + 20;

function atomWorkload(neighbors, kernels, passes, moreBytes) {
  return {
    unit: "atom-step",
    kernels: { ...kernels, driftAtoms: once(1) },
    module: "atomsMixed",
    leastBytes: motionBytes + passes * 4 * neighbors + moreBytes,
  };
}

const [fluid, copper, silicon] = [listed(0.8442, 3), listed(4 / 3.615 ** 3, 5.85), listed(8 / 5.431 ** 3, 4.3)];
// A pass reads and writes the words of its own colour, and reads those of the other once.
const spinWords = 3 * 4;
const workloads = {
  "3D ±J samples, 4 replicas": {
    unit: "flip",
    module: "spins",
    kernels: { sweepSamples6Metropolis: looped(1 / (16 * 4 * 32), 16) },
    leastBytes: (4 * spinWords + 6 * 4 + (6 * 8) / 16) / (4 * 32),
  },
  "2D ±J samples, 4 replicas": {
    unit: "flip",
    module: "spins",
    kernels: { sweepSamples4Metropolis: looped(1 / (16 * 4 * 32), 16) },
    leastBytes: (4 * spinWords + 4 * 4 + (4 * 8) / 16) / (4 * 32),
  },
  "3D replicas of one sample": {
    unit: "flip",
    module: "spins",
    kernels: { sweepReplicas6Metropolis: looped(1 / (256 * 32), 256) },
    leastBytes: spinWords / 32,
  },
  "2D replicas of one sample": {
    unit: "flip",
    module: "spins",
    kernels: { sweepReplicas4Metropolis: looped(1 / (256 * 32), 256) },
    leastBytes: spinWords / 32,
  },
  "Lennard-Jones": atomWorkload(fluid, { lennardJones: looped(1, fluid) }, 1, 0),
  "EAM copper": atomWorkload(copper, { eam: looped(1, copper), embedAtoms: looped(1, copper) }, 2, 28),
  "Stillinger-Weber silicon": atomWorkload(
    silicon,
    {
      stillingerWeber: ({ straight, loop }) => [
        [straight, 1],
        [loop(/^st\.global/), silicon],
        [loop(/^(atom|red)\.global\.add/), 4],
        [loop(/^ld\.global/, /^(st|atom|red)\.global/), 4 * 3],
      ],
    },
    1,
    4 * 32,
  ),
};

function estimate({ module, kernels, leastBytes }, gpu) {
  const ptx = ptxOf(gpu.architecture);
  const stretches = Object.entries(kernels).flatMap(([name, of]) => of(loopsOf(ptx.get(`${module}_${name}`).lines)));
  const total = (of) =>
    stretches.reduce((sum, [lines, times]) => sum + times * lines.reduce((own, line) => own + of(line), 0), 0);
  const main = resources().find(
    ({ name, architecture }) => name === `${module}_${Object.keys(kernels)[0]}` && architecture === gpu.architecture,
  );
  const instructions = total(() => 1);
  const computing = Math.max(instructions / commonRate, total(isSlow) / slowRate) / (gpu.multiprocessors * gpu.hertz);
  const picoseconds = (bytes) => 1e12 * Math.max(computing, bytes / gpu.bytesPerSecond);
  return { ...main, instructions, askedBytes: total(bytesAccessed), bound: picoseconds(leastBytes) };
}

/**
 * Bytes fetched over bytes used, in sectors of 32, when a warp takes 32 consecutive sites of one colour
 * in the sliced layout (Lulli, Bernaschi and Parisi 2015, Eq. 5) and reads their neighbours in the next slice.
 */
function slicedOverfetch(edge) {
  const shifts = [
    [0, 0],
    [0, -1],
    [1, -1],
    [0, 0],
    [0, 1],
    [-1, 1],
  ];
  const warps = Math.floor(edge ** 3 / 2 / 32);
  let sectors = 0;
  for (let warp = 0; warp < warps; warp++)
    for (const [dx, dy] of shifts) {
      const moved = (site) =>
        site - (site % edge ** 2) + ((site + dx + edge) % edge) + edge * ((Math.floor(site / edge) + dy + edge) % edge);
      sectors += new Set(Array.from({ length: 32 }, (_, lane) => moved(32 * warp + lane) >> 3)).size;
    }
  return sectors / (4 * shifts.length * warps);
}

/** Gives the estimates, by workload and GPU. */
export function rooflines() {
  return Object.entries(workloads).flatMap(([name, workload]) =>
    Object.entries(gpus).map(([gpuName, gpu]) => {
      const found = estimate(workload, gpu);
      return {
        ...found,
        name,
        gpu: gpuName,
        unit: workload.unit,
        bytes: workload.leastBytes,
        occupancy: occupancy(found, gpu),
      };
    }),
  );
}

export function benchmarkRoofline({ wanted }) {
  if (!wanted("roofline")) return;
  if (!existsSync(cudaImage)) return console.log('roofline: skipped; run "npm run build:cuda" first');
  for (const each of rooflines())
    report(`${each.name}, ${each.gpu}`.padEnd(32), {
      registers: each.registers,
      "% occupancy": 100 * each.occupancy,
      instructions: each.instructions,
      "bytes asked for": each.askedBytes,
      "bytes from memory": each.bytes,
      [`ps per ${each.unit} (estimated bound)`]: each.bound,
    });
  report(
    "sliced layout, fetched/used",
    Object.fromEntries([8, 10, 16, 20, 32, 64, 100].map((edge) => [`at L = ${edge}`, slicedOverfetch(edge)])),
  );
}
