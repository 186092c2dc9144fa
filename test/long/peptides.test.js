// Peptides whose wells take a while to find.
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { codesOf, command, expectSame, launch, root, scratch } from "../support/harness.js";
import { boltzmann, peptide, resultOf } from "../support/peptides.js";
import { library } from "../support/residues.js";

const minutes = 60_000;

test(
  "single moves and gradients give a tripeptide the same averages",
  async () => {
    const model = peptide("GAS");
    const rowOf = async (method, blocks) => {
      const result = await resultOf(
        model,
        { temperature: [400, 500], ...method },
        { until: { blocks } },
        { threads: 2 },
      );
      expect(codesOf(result), method.type).toEqual([]);
      return result.tables.thermodynamics[0];
    };
    const expected = await rowOf({ type: "replica-exchange", sampler: "monte-carlo", replicas: 32, sweeps: 1000 }, 16);
    for (const method of [
      { type: "hmc", chains: 16, steps: 256 },
      { type: "metropolis", chains: 16, steps: 1024 },
      { type: "multicanonical", sampler: "hmc", sweeps: 1000 },
      { type: "wang-landau", sampler: "monte-carlo", sweeps: 2000 },
    ]) {
      const row = await rowOf(method, 16);
      for (const column of ["energy", "heatCapacity", "radiusOfGyration", "torsionEnergy"])
        expectSame(row[column], expected[column], `${method.type}: ${column}`);
    }
  },
  5 * minutes,
);

test(
  "multi-overlap sampling finds that 19 free angles are within a distance of 1 once in 19! times",
  async () => {
    const temperature = 1e30;
    const method = { type: "multicanonical", sampler: "monte-carlo", flatIn: "overlap", reference: Array(19).fill(30) };
    const { tables } = await resultOf(
      peptide("GGGGGGGGGP"),
      { ...method, temperature, sweeps: 4000 },
      {},
      { threads: 2 },
    );
    const near = tables.freeEnergyProfile.filter(({ dihedralDistance }) => dihedralDistance < 1);
    const share = near.reduce(
      (total, row) => total + Math.exp(-row.totalFreeEnergy.value / (boltzmann * temperature)),
      0,
    );
    const error = near.at(-1).totalFreeEnergy.error / (boltzmann * temperature);
    const logFactorial = Array.from({ length: 19 }, (_, k) => Math.log(k + 1)).reduce((a, b) => a + b);
    expect(error).toBeLessThan(0.2);
    expectSame({ value: Math.log(share), error }, { value: -logFactorial, error: 0 }, "ln P(d < 1)");
  },
  5 * minutes,
);

// They need a library, so the test of all other snippets passes them over.
const snippets = ["peptides", "analysis"].flatMap((page) =>
  [...readFileSync(join(root, `docs/${page}.md`), "utf8").matchAll(/```(mjs|yml)\n(.*?)```/gs)].map((match) =>
    match.slice(1),
  ),
);

test.each(snippets)("snippet %# of the documentation works on the tests' library", async (language, code) => {
  const folder = scratch({ "script.mjs": code, "job.yaml": code, "lib.sh2": library });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/ergodic"));
  const args = language === "mjs" ? ["script.mjs"] : [command, "check", "job.yaml"];
  expect(await launch(process.execPath, args, { cwd: folder }).ended).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\d/),
    stderr: "",
  });
});
