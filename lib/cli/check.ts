import { parseJob } from "../job/schema.js";
import { byteText, memoryLimit } from "../machine.js";
import { blockLimit, setUp } from "../run/setup.js";
import { withJobFile } from "./job-source.js";
import { durationText } from "./numbers.js";

export function checkCommand(file: string): Promise<void> {
  return withJobFile(file, async (given, directory) => {
    const job = parseJob(given);
    const setup = await setUp(job, { directory, checkpoints: false });
    const { model, protocol, firstTask, leastBytes } = setup;
    const blocks = blockLimit(job, setup);
    const isTuned = protocol.prepare?.(protocol.initialTuning) !== undefined;
    console.log(
      [
        `${file} is a valid job.`,
        `  model   ${job.model.type}, ${model.size} ${model.noun}${model.samples > 1 ? `, ${model.samples} samples` : ""}`,
        `  method  ${job.method.type}, ${Number.isFinite(blocks) ? `up to ${blocks}` : "as many as until needs of its"} blocks`,
        `  memory  at least ${byteText(leastBytes)}, of ${byteText(memoryLimit())}`,
        `  time    ${isTuned ? "set by tuning" : `roughly ${durationText(firstTask.seconds * protocol.parts)} of one core for the first block`}`,
      ].join("\n"),
    );
    for (const { code, message } of model.warnings) console.error(`warning (${code}): ${message}`);
  });
}
