// Joins dist/ into the few files of bundle/, which are what users run. Node takes longer to load several hundred
// modules than a small job takes. Like dist/, the folder lies in the package's root, so relative paths hold in both.
import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
// Every job loads these, and they have many modules too.
const joined = ["commander", "yaml", "zod"];

rmSync("bundle", { recursive: true, force: true });
await build({
  entryPoints: {
    index: "dist/index.js",
    main: "dist/cli/main.js",
    "function-worker": "dist/native/function-worker.js",
  },
  external: Object.keys(dependencies).filter((name) => !joined.includes(name)),
  // Two of them are CommonJS, and require parts of Node.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
  // This leaves out comments too, whose Greek letters would make the text twice as wide in memory.
  minifyWhitespace: true,
  lineLimit: 120,
  outdir: "bundle",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  logLevel: "warning",
});
for (const name of joined) copyFileSync(`node_modules/${name}/LICENSE`, `bundle/${name}.LICENSE`);
