// Runs the jobs of a JSON file, or checks the job files that it names, and prints how each ends.
import { readFileSync } from "node:fs";
import { withJobFile } from "../../dist/cli/job-source.js";
import { run } from "../../dist/index.js";

const finish = (job) => run(job, { threads: 1 }).result;

for (const job of JSON.parse(readFileSync(process.argv[2], "utf8"))) {
  const start = process.cpuUsage();
  const { code = "done", message } = await (typeof job === "string" ? withJobFile(job, finish) : finish(job)).then(
    () => ({}),
    (error) => ({ code: error.code ?? "failed", message: error.message }),
  );
  const { user, system } = process.cpuUsage(start);
  console.log(JSON.stringify({ code, message, seconds: (user + system) / 1e6 }));
}
