import { setImmediate } from "node:timers/promises";

let lastBreath = 0;

/** Long loops await this. It lets the event loop turn once in every 10 ms. */
export async function breathe(): Promise<void> {
  if (performance.now() - lastBreath < 10) return;
  await setImmediate();
  lastBreath = performance.now();
}
