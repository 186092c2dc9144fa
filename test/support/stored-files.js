// The checkpoints and results of test/stored.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { root } from "./harness.js";

export const storedNames = readdirSync(join(root, "test/stored")).map((file) => file.replace(/\.json$/, ""));

export function stored(name, field) {
  const lines = JSON.parse(readFileSync(join(root, `test/stored/${name}.json`), "utf8"))[field];
  return gunzipSync(Buffer.from(lines.join(""), "base64"));
}
