// Progress on standard error: a bar in a terminal, and occasional plain lines in a log.

import { durationText } from "../formats/numbers.js";
import type { ProgressEvent } from "../run/events.js";

export interface ProgressDisplay {
  show(event: ProgressEvent): void;
  close(): void;
}

/** The rate of the last few seconds, and the time left at the pace that the sampling has had. */
function describer(): (event: ProgressEvent) => string {
  const recent: ProgressEvent[] = [];
  let firstSampling: ProgressEvent | undefined;
  return (event) => {
    const { stage, fraction, blocks, seconds, work, unit } = event;
    recent.push(event);
    while (recent.length > 2 && recent[1].seconds < seconds - 5) recent.shift();
    const parts = [`${blocks} ${blocks === 1 ? "block" : "blocks"}`, durationText(seconds)];
    const rate = (work - recent[0].work) / (seconds - recent[0].seconds);
    if (rate > 0 && Number.isFinite(rate)) parts.push(`${rate.toPrecision(2)} ${unit}/s`);
    if (stage !== "sampling") return parts.join(", ");
    if (!firstSampling || fraction < firstSampling.fraction) firstSampling = event;
    const left = ((1 - fraction) * (seconds - firstSampling.seconds)) / (fraction - firstSampling.fraction);
    if (left > 0 && Number.isFinite(left)) parts.push(`${durationText(left)} left`);
    return parts.join(", ");
  };
}

function plainLines(): ProgressDisplay {
  let last: ProgressEvent | undefined;
  const describe = describer();
  return {
    show(event) {
      const detail = describe(event);
      // The gaps grow with the run, so a long one leaves a short log.
      if (event.stage === last?.stage && event.seconds < Math.max(last.seconds + 5, 1.2 * last.seconds)) return;
      console.error(`${event.stage} ${Math.floor(100 * event.fraction)}%, ${detail}`);
      last = event;
    },
    close() {},
  };
}

export async function openProgress(): Promise<ProgressDisplay> {
  if (!process.stderr.isTTY) return plainLines();
  const { SingleBar, Presets } = await import("cli-progress");
  const options = {
    format: "{stage} {bar} {percentage}%  {detail}",
    barsize: 16,
    stream: process.stderr,
    clearOnComplete: true,
  };
  const describe = describer();
  const bar = new SingleBar(options, Presets.shades_classic);
  return {
    show(event) {
      const payload = { stage: event.stage.padEnd(13), detail: describe(event) };
      if (bar.isActive) bar.update(event.fraction, payload);
      else bar.start(1, event.fraction, payload);
    },
    close: () => bar.stop(),
  };
}
