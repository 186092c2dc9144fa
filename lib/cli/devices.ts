import { cpus } from "node:os";
import { addon, chooseInstructionSet } from "../native/addon.js";
import { byteText } from "../run/budget.js";
import { defaultThreads, memoryLimit } from "../run/machine.js";

export function devicesCommand(): void {
  const tuned = addon().instructionSets.filter((name) => name !== "plain");
  console.log(
    [
      `cpu  ${cpus()[0]?.model.trim() ?? process.arch}`,
      `  threads          ${defaultThreads()}`,
      `  memory           ${byteText(memoryLimit())}`,
      `  instruction set  ${chooseInstructionSet()} (available: ${tuned.join(", ")})`,
    ].join("\n"),
  );
}
