// Progress on standard error: a bar in a terminal, and occasional plain lines in a log.
import type { ProgressEvent } from "../run/events.js";
import { durationText } from "./numbers.js";

export interface ProgressDisplay {
  show(event: ProgressEvent): void;
  close(): void;
}

function detail({ blocks, seconds }: ProgressEvent): string {
  return `${blocks} ${blocks === 1 ? "block" : "blocks"}, ${durationText(seconds)}`;
}

function plainLines(): ProgressDisplay {
  let last: ProgressEvent | undefined;
  return {
    show(event) {
      // The gaps grow with the run, so a long one leaves a short log.
      if (event.stage === last?.stage && event.seconds < Math.max(last.seconds + 5, 1.2 * last.seconds)) return;
      console.error(`${event.stage} ${Math.floor(100 * event.fraction)}%, ${detail(event)}`);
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
    barsize: 30,
    stream: process.stderr,
    clearOnComplete: true,
    linewrap: true,
  };
  const bar = new SingleBar(options, Presets.shades_classic);
  return {
    show(event) {
      const payload = { stage: event.stage.padEnd(13), detail: detail(event) };
      if (bar.isActive) bar.update(event.fraction, payload);
      else bar.start(1, event.fraction, payload);
    },
    close: () => bar.stop(),
  };
}
