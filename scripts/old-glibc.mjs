// Lets a new toolchain link for an old glibc. The linker is shown stubs of the system's libraries that hold
// each symbol only in the newest version that the old glibc has.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** That of RHEL 7, and the first for arm64. */
export const glibcFloor = "2.17";

const compareVersions = (a, b) => a.localeCompare(b, "en", { numeric: true });

export function dynamicSymbols(file) {
  const listing = execFileSync("readelf", ["--dyn-syms", "--wide", file], { encoding: "utf8" });
  return listing.split("\n").flatMap((line) => {
    const [, size, type, binding, section, name, version] =
      /^ *\d+: \S+ +(\S+) (\w+) +(\w+) +\w+(?: \[.*\])? +(\w+) (\w+)(?:@@?(\S+))?/.exec(line) ?? [];
    return name ? [{ name, version, size, type, isWeak: binding === "WEAK", isDefined: section !== "UND" }] : [];
  });
}

export const isOldEnough = (version = "") =>
  /^GLIBC_\d/.test(version) && compareVersions(version, `GLIBC_${glibcFloor}`) <= 0;

function oldSymbols(file) {
  const usable = dynamicSymbols(file).filter(
    ({ isDefined, version, type }) => isDefined && isOldEnough(version) && type !== "TLS",
  );
  usable.sort((a, b) => compareVersions(a.version, b.version));
  return [...new Map(usable.map((symbol) => [symbol.name, symbol])).values()];
}

function buildStub(compiler, folder, soname, symbols) {
  const [source, script] = ["s", "map"].map((extension) => join(folder, `${soname}.${extension}`));
  const definitionOf = ({ name, type, size }) =>
    type === "OBJECT"
      ? `.data\n.globl ${name}\n.type ${name}, %object\n.size ${name}, ${size}\n${name}: .zero 8\n`
      : `.text\n.globl ${name}\n.type ${name}, %function\n${name}: ret\n`;
  writeFileSync(source, symbols.map(definitionOf).join(""));
  const namesOf = (version) => symbols.flatMap((symbol) => (symbol.version === version ? `${symbol.name};` : []));
  const versions = [...new Set(symbols.map(({ version }) => version))];
  writeFileSync(script, versions.map((version) => `${version} { ${namesOf(version).join(" ")} };\n`).join(""));
  const flags = ["-shared", "-nostdlib", `-Wl,-soname,${soname},--version-script,${script},-z,noexecstack`];
  execFileSync(compiler, [...flags, source, "-o", join(folder, soname)]);
}

/** Fills `folder`, and gives the linker's flags that use it. */
export function oldGlibcFlags(compiler, folder) {
  mkdirSync(folder, { recursive: true });
  const find = (name) => execFileSync(compiler, [`-print-file-name=${name}`], { encoding: "utf8" }).trim();
  // Before glibc 2.34, threads and dlopen had libraries of their own.
  const homeOf = ({ name }) =>
    /^(__)?pthread_/.test(name)
      ? "libpthread.so.0"
      : /^dl(open|close|sym|error)$/.test(name)
        ? "libdl.so.2"
        : "libc.so.6";
  const ofLibc = oldSymbols(find("libc.so.6"));
  const libraries = ["libc.so.6", "libpthread.so.0", "libdl.so.2"];
  for (const soname of libraries)
    buildStub(
      compiler,
      folder,
      soname,
      ofLibc.filter((symbol) => homeOf(symbol) === soname),
    );
  buildStub(compiler, folder, "libm.so.6", oldSymbols(find("libm.so.6")));

  const shim = join(folder, "shim.o");
  const source = fileURLToPath(new URL("old-glibc-shim.c", import.meta.url));
  execFileSync(compiler, ["-xc", "-c", "-O2", "-fPIC", "-Wall", "-Werror", "-fvisibility=hidden", "-o", shim, source]);
  const loader = ["ld-linux-x86-64.so.2", "ld-linux-aarch64.so.1"].map(find).find((path) => path.includes("/"));
  const inputs = [shim, ...libraries.map((name) => join(folder, name)), find("libc_nonshared.a"), loader];
  writeFileSync(join(folder, "libc.so"), `GROUP(${inputs.map((path) => `"${path}"`).join(" ")})`);
  writeFileSync(join(folder, "libm.so"), `INPUT("${join(folder, "libm.so.6")}")`);
  // The shim's code must outlive every thread.
  return [`-L${folder}`, "-Wl,-z,nodelete"];
}
