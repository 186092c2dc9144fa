// The time that ground-state, with default settings, needs to find a known cut in 99 runs of 100.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { run } from "../dist/index.js";
import { cutNeeds, leastTime } from "./limits.mjs";
import { buildPeer, numberFrom, report, scratch } from "./tools.mjs";

const seeds = 100;
const peerSeeds = 10;

/** Graphs of the same kinds and sizes as G1 and G11 of the Gset collection. */
function ownGraphs() {
  let state = 1;
  const random = () => {
    state = (48271 * state) % 2147483647;
    return state / 2147483647;
  };
  const dense = [];
  const torus = [];
  for (let i = 0; i < 800; i++) {
    for (let j = 0; j < i; j++) if (random() < 0.06) dense.push([i + 1, j + 1, 1]);
    for (const j of [i - (i % 8) + ((i + 1) % 8), (i + 8) % 800]) torus.push([i + 1, j + 1, random() < 0.5 ? 1 : -1]);
  }
  return Object.entries({ dense, torus }).map(([name, edges]) => {
    const file = join(scratch, name);
    writeFileSync(file, `800 ${edges.length}\n${edges.map((edge) => edge.join(" ")).join("\n")}\n`);
    return { file };
  });
}

function search(file, target, seed, until) {
  const job = {
    model: { type: "spin-graph", file, convention: "max-cut" },
    method: { type: "ground-state", target },
    until,
    seed,
  };
  return run(job, { threads: 1 }).result;
}

/** @param graphs files with their best known cuts, as FILE=CUT */
export async function benchmarkCuts({ wanted, graphs }) {
  const given = graphs.map((text) => text.split("=")).map(([file, cut]) => ({ file, cut: Number(cut) }));
  const annealer = buildPeer("annealer");
  for (const { file, cut } of given.length > 0 ? given : ownGraphs()) {
    const name = `cut-${basename(file)}`;
    if (!wanted(name)) continue;
    const target = cut ?? (await search(file, undefined, 0, { seconds: 5 })).values.cut.value;
    const own = [];
    const peer = [];
    const flips = [];
    for (let seed = 1; seed <= seeds; seed++) {
      const { performance, provenance, job } = await search(file, target, seed, { seconds: 60 });
      own.push(provenance.endedBy === "target" ? performance.seconds : Number.POSITIVE_INFINITY);
      flips.push(performance.work);
      const [cold, hot] = job.method.temperatureRange;
      if (seed % (seeds / peerSeeds) === 0) peer.push(numberFrom(annealer, file, target, 2000, hot, cold, seed));
    }
    const mean = (times) => times.reduce((a, b) => a + b) / times.length;
    const [nodes, edges] = readFileSync(file, "utf8").trim().split(/\s+/, 2).map(Number);
    report(name, {
      "s at 99%": own.toSorted((a, b) => a - b)[seeds - 2],
      "s on average": mean(own),
      "× the textbook annealer": mean(peer) / mean(own),
      "% of the limit": (1e-7 * leastTime(cutNeeds((2 * edges) / nodes)) * mean(flips)) / mean(own),
    });
  }
}
