import { cpus } from "node:os";
import { byteText, defaultThreads, memoryLimit } from "../machine.js";
import { addon, chooseInstructionSet } from "../native/addon.js";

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
