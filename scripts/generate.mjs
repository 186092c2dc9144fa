// Writes the files that follow from the source:  npm run generate [-- --check]
// A line of public-surface.txt is never taken out here, since released names are kept.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { jobReference } from "./generated/job-reference.mjs";
import { describedSchema } from "./generated/job-schema.mjs";
import { surfaceLines } from "./generated/surface.mjs";

const urlOf = (file) => new URL(`../${file}`, import.meta.url);
const read = (file) => (existsSync(urlOf(file)) ? readFileSync(urlOf(file), "utf8") : "");

const schema = describedSchema();
const surface = new Set(await surfaceLines(schema));
const lost = read("public-surface.txt")
  .split("\n")
  .filter((line) => line && !surface.has(line));
const faults = lost.map((line) => `This public name has gone, and programs may depend on it: ${line}`);

const files = {
  "job.schema.json": `${JSON.stringify(schema, null, 1)}\n`,
  "docs/job-reference.md": jobReference(schema),
  "public-surface.txt": `${[...surface, ...lost].sort().join("\n")}\n`,
};
for (const [file, text] of Object.entries(files)) {
  if (!process.argv.includes("--check")) writeFileSync(urlOf(file), text);
  else if (read(file) !== text) faults.push(`${file} is out of date. Run "npm run generate".`);
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
