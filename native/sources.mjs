// Prints the addon's sources for binding.gyp, which runs this in the package's root:
//   --vector   the files in the folders named "kernels", which are compiled once for each instruction set
//   --portable one unit for each other folder, written to build/units, that includes the folder's files. Most of
//              a file's compile time goes to the standard library, which a unit needs only once. So names in
//              unnamed namespaces must differ within a folder.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";

const files = readdirSync("native", { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".cpp") && !file.startsWith("mpi/"))
  .sort();
const isVector = (file) => file.includes("/kernels/");
// The hosts of the two drivers have the same macros.
const unitOf = (file) => (/^gpu\/\w+_host/.test(file) ? file.slice(0, -4) : posix.dirname(file)).replaceAll("/", "_");

function writeUnits() {
  const portable = files.filter((file) => !isVector(file));
  mkdirSync("build/units", { recursive: true });
  return [...new Set(portable.map(unitOf))].map((unit) => {
    const path = `build/units/${unit}.cpp`;
    const text = portable.flatMap((file) => (unitOf(file) === unit ? [`#include "${file}"\n`] : [])).join("");
    if (!existsSync(path) || readFileSync(path, "utf8") !== text) writeFileSync(path, text);
    return path;
  });
}

const listed = process.argv[2] === "--vector" ? files.filter(isVector).map((file) => `native/${file}`) : writeUnits();
console.log(listed.join("\n"));
