// Every script and job in the documentation runs.
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { command, launch, root, scratch } from "./support/harness.js";

const pages = ["README.md", ...readdirSync(join(root, "docs")).map((page) => `docs/${page}`)];
const snippets = pages.flatMap((page) =>
  [...readFileSync(join(root, page), "utf8").matchAll(/```(js|yaml)\n(.*?)```/gs)].map(([, language, code]) => [
    page,
    language,
    code,
  ]),
);

test.each(snippets)("%s: %s", async (_, language, code) => {
  const folder = scratch({ "script.mjs": code, "job.yaml": code });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/ergodic"));
  const args = language === "js" ? ["script.mjs"] : [command, "run", "job.yaml", "--quiet"];
  expect(await launch(process.execPath, args, { cwd: folder }).ended).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\d/),
    stderr: "",
  });
});

test("result types follow the method, and a wrong key does not compile", async () => {
  const source = `
    import { run } from "ergodic";
    const model = { type: "ising" as const, size: [4] };
    const annealed = await run({ model, method: { type: "population-annealing", temperature: 1 } }).result;
    export const free: number = annealed.tables.thermodynamics[0].freeEnergy.value;
    // @ts-expect-error
    annealed.tables.exchange;
    // @ts-expect-error
    run({ model, method: { type: "exact", temperature: 1, population: 5 } });`;
  const folder = scratch({ "use.mts": source });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/ergodic"));
  const flags = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "--target", "es2022"];
  const compiler = join(root, "node_modules/typescript/bin/tsc");
  expect(await launch(process.execPath, [compiler, ...flags, "use.mts"], { cwd: folder }).ended).toMatchObject({
    status: 0,
    stdout: "",
  });
});
