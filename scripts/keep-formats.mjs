// Stores a checkpoint that is caught in mid-block, and the result of its job, for each job that has none in test/stored/.
// Those that are there are never rewritten: every later version must open them. A path names another build to write them with.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { storedFiles, storedJobs } from "../test/support/stored-jobs.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const moduleOf = (path) => import(pathToFileURL(resolve(process.argv[2] ?? root, "dist", path)));
const { InputError, resume, run } = await moduleOf("index.js");
const { readCheckpoint } = await moduleOf("formats/checkpoint.js");

/** Breaks the run off again and again, until a block is done and a task is under way. */
async function caught(job, out) {
  for (let attempt = 0; ; attempt++) {
    const controller = new AbortController();
    const options = { threads: 1, signal: controller.signal };
    const simulation = attempt === 0 ? run(job, { ...options, out, directory: out }) : resume(out, options);
    try {
      let firstWork;
      for await (const { type, blocks, work } of simulation) {
        if (type !== "progress" || blocks === 0) continue;
        firstWork ??= work;
        if (work > firstWork) controller.abort("break");
      }
      await simulation.result;
      throw new Error(`No task of ${job.method.type} was caught. Give its job longer blocks.`);
    } catch (error) {
      if (error !== "break") throw error;
    }
    const path = join(out, "checkpoint.bin");
    if (Object.keys((await readCheckpoint(path, "")).snapshots).length > 0) return readFileSync(path);
  }
}

const asText = (bytes) =>
  gzipSync(bytes, { level: 9 })
    .toString("base64")
    .match(/.{1,110}/g);

mkdirSync(join(root, "test/stored"), { recursive: true });
for (const [name, job] of Object.entries(storedJobs)) {
  const path = join(root, `test/stored/${name}.json`);
  if (existsSync(path)) continue;
  const out = mkdtempSync(join(tmpdir(), "ergodic-"));
  try {
    for (const [file, text] of Object.entries(storedFiles)) writeFileSync(join(out, file), text);
    const checkpoint = asText(await caught(job, out));
    await resume(out).result;
    const result = asText(readFileSync(join(out, "result.json")));
    writeFileSync(path, `${JSON.stringify({ checkpoint, result }, null, 2)}\n`);
    console.log(`Stored ${name}.`);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.log(`That build cannot run ${name}.`);
  } finally {
    rmSync(out, { recursive: true });
  }
}
