// Joins the kernels and all that they include into one text for each module.
//   --host FILE   writes the C++ that holds the texts, for OpenCL
//   --cuda FILE   writes the same texts as one CUDA source
//   --inputs      lists the files that they are made of
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";

const modules = {
  spins: { file: "gpu/kernels/spins.h", isDouble: 1 },
  atomsMixed: { file: "gpu/kernels/atoms.h", isDouble: 0 },
  atomsDouble: { file: "gpu/kernels/atoms.h", isDouble: 1 },
};
const inputs = new Set();

/** Each file comes once. The host's own headers, which end in .hpp, are left out. */
function flatten(file, seen) {
  if (seen.has(file)) return "";
  seen.add(file);
  inputs.add(`native/${file}`);
  const lines = readFileSync(new URL(`../${file}`, import.meta.url), "utf8").split(/\r?\n/);
  const joined = lines.map((line, index) => {
    const included = /^#include "(.*)"/.exec(line)?.[1];
    if (included?.endsWith(".h")) return `${flatten(included, seen)}\n#line ${index + 2} "${file}"`;
    // Not every driver takes more than ASCII, even in a comment.
    return included || line === "#pragma once" ? "" : line.replace(/\/\/.*/, "");
  });
  return `#line 1 "${file}"\n${joined.join("\n")}`;
}

const inPrelude = new Set();
const prelude = flatten("gpu/kernels/prelude.h", inPrelude);
const texts = Object.entries(modules).map(([name, { file, isDouble }]) => ({
  name,
  body: `#undef IS_DOUBLE\n#define IS_DOUBLE ${isDouble}\n${flatten(file, new Set(inPrelude))}\n`,
}));
const hash = createHash("sha256").update(JSON.stringify([prelude, texts]));
const stamp = `text_${hash.digest("hex").slice(0, 16)}`;

const { values } = parseArgs({
  options: { host: { type: "string" }, cuda: { type: "string" }, inputs: { type: "boolean" } },
});
if (values.inputs) console.log([...inputs].join("\n"));
if (values.host) {
  const literal = (text) =>
    text
      .split("\n")
      .map((line) => JSON.stringify(`${line}\n`))
      .join("\n");
  const cases = texts.map(({ name, body }) => `if (module == "${name}"sv) return\n${literal(`${prelude}\n${body}`)};`);
  writeFileSync(
    values.host,
    `#include <string_view>
#include "gpu/kernel_text.hpp"
using namespace std::literals;
const char* const ergodic::gpu::kTextStamp = "${stamp}";
const char* ergodic::gpu::moduleText(const char* module) {\n${cases.join("\n")}\nreturn nullptr;\n}\n`,
  );
}
if (values.cuda) {
  const spaces = texts.map(
    ({ name, body }) => `#undef MODULE\n#define MODULE ${name}\nnamespace ${name} {\n${body}}\n`,
  );
  writeFileSync(values.cuda, `${prelude}\n${spaces.join("")}extern "C" __global__ void ${stamp}() {}\n`);
}
