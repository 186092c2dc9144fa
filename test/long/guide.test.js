// The jobs of the worked guide run, and print what it says.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { run } from "../../dist/index.js";
import { expectAgreement, root } from "../support/harness.js";

test("from LAMMPS's copper to its melting point", async () => {
  const page = readFileSync(join(root, "docs/melting-point.md"), "utf8");
  const directory = process.env.LAMMPS_POTENTIALS ?? "/usr/share/lammps/potentials";
  const [check, melting] = [...page.matchAll(/```yaml copper\n(.*?)```/gs)].map(([, text]) => parse(text));
  expect((await run(check, { directory }).result).values.energy.value).toBeCloseTo(-3.54, 3);
  const { values, warnings } = await run(melting, { directory }).result;
  expect(warnings).toEqual([]);
  expectAgreement(values.transitionTemperature, Number(/transitionTemperature +([\d.]+)/.exec(page)[1]), "melting", 2);
});
