// Energies and forces against OpenMM's Reference platform. ERGODIC_AMBER_FILES names a folder of topologies, each with
// coordinates of the same name, and ERGODIC_PYTHON a Python that has OpenMM.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readAmberTopology } from "../../dist/formats/amber-topology.js";
import { readBytes } from "../../dist/formats/text.js";
import { run } from "../../dist/index.js";
import { root } from "../support/harness.js";

const { ERGODIC_AMBER_FILES: folder, ERGODIC_PYTHON: python = "/usr/bin/python3" } = process.env;
const names = folder ? readdirSync(folder) : [];

const models = [];
for (const name of names.filter((each) => /\.(prmtop|parm7)$/.test(each))) {
  const stem = name.replace(/\w+$/, "");
  const [topology, coordinates] = [
    name,
    ["crd", "inpcrd", "rst7"].map((end) => stem + end).find((each) => names.includes(each)),
  ].map((file) => join(folder, file));
  const { box } = await readAmberTopology(await readBytes(topology, "topology"), name);
  const implicit = [
    ...["vacuum", "hct", "obc1", "obc2"].map((solvent) => ({ solvent })),
    { solvent: "obc2", surfaceTension: 0.0054 },
  ];
  for (const keys of box ? [{ solvent: "explicit", cutoff: 9 }] : implicit)
    models.push([`${name} in ${Object.values(keys).join(" ")}`, { type: "molecule", topology, coordinates, ...keys }]);
}

test.skipIf(folder)("OpenMM is compared only with ERGODIC_AMBER_FILES", ({ skip }) => skip());

test.each(models)("%s agrees with OpenMM term by term", async (label, model) => {
  const { parts, forces } = JSON.parse(
    execFileSync(python, [join(root, "bench/peers/openmm_peer.py"), "evaluate", JSON.stringify(model)]),
  );
  const isPeriodic = model.solvent === "explicit";
  for (const precision of ["mixed", "double"]) {
    const finer = isPeriodic && precision === "double" && { ewaldTolerance: 1e-8 };
    const { values, arrays } = await run({ model: { ...model, precision, ...finer }, method: { type: "evaluate" } })
      .result;
    const own = { ...values, bornEnergy: { value: values.bornEnergy?.value + (values.surfaceEnergy?.value ?? 0) } };
    const gaps = Object.entries(parts).map(([name, energy]) => [
      name,
      Math.abs(own[name].value - energy),
      Math.abs(energy),
    ]);
    const error = Math.hypot(...forces.map((force, k) => force - arrays.forces.data[k])) / Math.hypot(...forces);
    const [worst, gap] = gaps.reduce((a, b) => (b[1] > a[1] ? b : a));
    console.log(
      `${label}, ${precision}: ${worst} is off by ${gap.toPrecision(2)} kcal/mol, and the forces by ${error.toPrecision(2)}`,
    );
    // In the tail of Lennard-Jones, OpenMM gives n equal atoms n(n + 1)/2 pairs, and Ergodic n²/2. For water that is 0.025.
    for (const [name, off, size] of gaps)
      expect(off, name).toBeLessThan(
        (isPeriodic && name === "lennardJonesEnergy" ? 0.03 : 1e-4) + (isPeriodic ? 1e-5 : 2e-6) * size,
      );
    expect(error).toBeLessThan(isPeriodic && !finer ? 5e-5 : 1e-5);
  }
});
