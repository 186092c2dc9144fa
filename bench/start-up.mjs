// The whole time of the command for a job that computes next to nothing.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inTurn, report, scratch } from "./tools.mjs";

function secondsOf(...args) {
  const start = performance.now();
  // Node reads any extra certificates before it runs a script.
  execFileSync(process.execPath, args, { stdio: "ignore", env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined } });
  return (performance.now() - start) / 1000;
}

export async function benchmarkStartUp({ wanted, pairs }) {
  if (!wanted("start-up")) return;
  const job = join(scratch, "tiny.yaml");
  writeFileSync(job, "model: { type: ising, size: [4, 4] }\nmethod: { type: exact, temperature: 2 }\n");
  const medianOf = await inTurn(4 * pairs, {
    bare: () => secondsOf("-e", "0"),
    own: () => secondsOf(fileURLToPath(new URL("../bundle/main.js", import.meta.url)), "run", job),
  });
  report("start-up", { s: medianOf(({ own }) => own), "s for Node alone": medianOf(({ bare }) => bare) });
}
