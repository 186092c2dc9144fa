import { resume, run } from "../../dist/index.js";
import { scratch } from "./harness.js";

/**
 * Runs a job, aborting it as soon as it has done some work and resuming it, once for each of the devices
 * but the last. Gives the result, and how often the run was really broken off.
 */
export async function runWithBreaks(job, devices, more = {}) {
  const out = scratch();
  for (const [breaks, device] of devices.entries()) {
    const controller = new AbortController();
    const options = { device, threads: 1, signal: controller.signal };
    const simulation = breaks === 0 ? run(job, { ...options, ...more, out }) : resume(out, options);
    try {
      let firstWork;
      for await (const { type, work } of simulation) {
        if (type !== "progress") continue;
        firstWork ??= work;
        if (work > firstWork && breaks < devices.length - 1) controller.abort("break");
      }
      return { result: await simulation.result, breaks };
    } catch (error) {
      if (error !== "break") throw error;
    }
  }
}
