// Builds prebuilt addons into prebuilds/:  node scripts/prebuild.mjs [ARCH...]
// On Linux, an architecture other than the machine's needs Debian's cross compiler for it.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import prebuildify from "prebuildify";
import { oldGlibcFlags } from "./old-glibc.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const triplets = { x64: "x86_64-linux-gnu", arm64: "aarch64-linux-gnu" };
const runs = (program) => spawnSync(program, ["--version"]).status === 0;

function useLinuxToolchain(arch, stage) {
  const prefix = arch === process.arch ? "" : `${triplets[arch]}-`;
  const compiler = `${prefix}g++`;
  if (!runs(compiler)) {
    console.error(`${compiler} was not found. On Debian: apt-get install g++-${triplets[arch].replace("_", "-")}`);
    process.exit(2);
  }
  // Node has a C++ runtime of its own, from which this one is hidden.
  const exported = join(stage, "exported.map");
  writeFileSync(exported, "{ global: napi_*; node_api_*; local: *; };");
  const flags = ["-static-libstdc++", `-Wl,--version-script,${exported},--gc-sections,--as-needed`];
  Object.assign(process.env, {
    CXX: runs("ccache") ? `ccache ${compiler}` : compiler,
    AR: `${prefix}ar`,
    LDFLAGS: [...flags, ...oldGlibcFlags(compiler, join(stage, "glibc"))].join(" "),
    CCACHE_BASEDIR: stage,
  });
  return { stripBin: `${prefix}strip`, tagLibc: "glibc" };
}

process.env.JOBS ??= "max";
for (const arch of process.argv.length > 2 ? process.argv.slice(2) : [process.arch]) {
  // node-gyp clears the folder that it builds in, so it gets a copy.
  const stage = join(root, "build-package", arch);
  rmSync(stage, { recursive: true, force: true });
  mkdirSync(stage, { recursive: true });
  for (const name of ["native", "binding.gyp", "package.json"])
    cpSync(join(root, name), join(stage, name), { recursive: true });
  await promisify(prebuildify)({
    cwd: stage,
    out: root,
    arch,
    napi: true,
    strip: true,
    targets: [process.versions.node],
    ...(process.platform === "linux" && useLinuxToolchain(arch, stage)),
  });
}
