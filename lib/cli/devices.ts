import { cpus } from "node:os";
import { byteText, defaultThreads, memoryLimit } from "../machine.js";
import { addon, chooseInstructionSet } from "../native/addon.js";
import { type Driver, defaultDevices, drivers, labelOf, survey } from "../native/devices.js";

async function driverLines(driver: Driver): Promise<string[]> {
  const { devices, obstacle } = await survey(driver);
  if (obstacle) return [driver, `  unusable         ${obstacle}`];
  const chosen = defaultDevices(devices);
  return devices.flatMap((device) => [
    `${labelOf(device)}  ${device.name}${device.isCpu ? " (a CPU)" : ""}`,
    `  memory           ${byteText(device.bytes)}`,
    device.obstacle
      ? `  unusable         ${device.obstacle}`
      : `  chosen by        --device ${labelOf(device)}${chosen.includes(device) ? `, or --device ${driver}` : ""}`,
  ]);
}

export async function devicesCommand(): Promise<void> {
  const tuned = addon().instructionSets.filter((name) => name !== "plain");
  console.log(
    [
      `cpu  ${cpus()[0]?.model.trim() ?? process.arch}`,
      `  threads          ${defaultThreads()}`,
      `  memory           ${byteText(memoryLimit())}`,
      `  instruction set  ${chooseInstructionSet()} (available: ${tuned.join(", ")})`,
    ].join("\n"),
  );
  for (const driver of drivers) console.log((await driverLines(driver)).join("\n"));
}
