import { durationText } from "../formats/numbers.js";
import { hasScan, scanPoints } from "../job/scan.js";
import { type ParsedJob, parseJob } from "../job/schema.js";
import { jobTitle } from "../job/title.js";
import { byteText, defaultThreads, memoryLimit } from "../machine.js";
import { setUpPoints } from "../run/scan-run.js";
import { blockLimit, type Setup, setUp } from "../run/setup.js";
import { fewestJudgedBlocks } from "../run/stopping.js";
import { withJobFile } from "./job-source.js";

/** On this machine's threads, by the constant costs that tuning goes by. */
function roughSeconds(job: ParsedJob, setup: Setup): number {
  const { protocol, firstTask, targets } = setup;
  const blocks = Math.min(blockLimit(job, setup), targets.length > 0 ? fewestJudgedBlocks : Number.POSITIVE_INFINITY);
  const tasks = blocks * protocol.parts;
  const atOnce = Math.min(defaultThreads(), protocol.chained && !protocol.expectedSeconds ? protocol.parts : tasks);
  const seconds = (protocol.expectedSeconds ?? firstTask.seconds * protocol.parts) * blocks;
  return Math.min(seconds / atOnce, job.until?.seconds ?? Number.POSITIVE_INFINITY);
}

export function checkCommand(file: string): Promise<void> {
  return withJobFile(file, async (given, directory) => {
    const context = { inputs: [], directory, checkpoints: false };
    const points = hasScan(given) ? scanPoints(given) : undefined;
    const jobs = points?.map(({ job }) => job) ?? [given];
    const setups = points ? setUpPoints(points, context) : [await setUp(parseJob(given), context)];
    const [sizes, warnings] = [new Set<string>(), new Set<string>()];
    let [done, bytes, seconds, canGrow] = [0, 0, 0, false];
    for await (const setup of setups) {
      const { model, protocol, leastBytes, targets } = setup;
      sizes.add(
        `${model.native.kind === "described" && "walkers" in model ? model.walkers.settings.count : model.size} ${model.noun}${model.samples > 1 ? `, ${model.samples} samples` : ""}`,
      );
      for (const { code, message } of model.warnings) warnings.add(`warning (${code}): ${message}`);
      bytes = Math.max(bytes, leastBytes);
      seconds += roughSeconds(parseJob(jobs[done++]), setup);
      canGrow ||= targets.length > 0 || protocol.prepare?.(protocol.initialTuning) !== undefined;
    }
    const caveat = canGrow ? "; tuning and until.error can multiply that" : "";
    console.log(
      [
        `${file} is a valid job: ${jobTitle(given as object)}${points ? `, at ${points.length} points` : ""}.`,
        `  size    ${[...sizes].join("; ")}`,
        `  memory  at least ${byteText(bytes)}, of ${byteText(memoryLimit())}`,
        `  time    roughly ${durationText(Math.max(Number(seconds.toPrecision(1)), 0.1))} on ${defaultThreads()} threads${caveat}`,
      ].join("\n"),
    );
    for (const warning of warnings) console.error(warning);
  });
}
