// Run beside an installed package: prints what its kernels give for the cases in cases.json.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createSystem, run } from "ergodic";

const { systems, jobs, structures } = JSON.parse(readFileSync("cases.json", "utf8"));
const found = { spins: [], forces: [] };
for (const [model, replicas] of systems) {
  const system = await createSystem(model, { replicas, seed: 5 });
  for (const update of ["metropolis", "heat-bath"]) await system.sweep({ update, temperature: 2, sweeps: 2 });
  const hash = createHash("sha256").update(await system.getState());
  found.spins.push(hash.update(await system.energies()).digest("hex"));
  system.close();
}
for (const job of jobs) {
  const { values, tables, provenance } = await run(job).result;
  found.spins.push({ values, tables });
  found.instructionSet = provenance.instructionSet;
}
for (const [model, options] of structures) {
  const system = await createSystem(model, { ...options, seed: 1 });
  await system.step({ timestep: 1e-4, steps: 3, temperature: 1 });
  found.forces.push([...(await system.evaluate()).forces]);
  system.close();
}
console.log(JSON.stringify(found));
