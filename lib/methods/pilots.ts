// Preparation that takes many decisions in turn, written as a generator: it yields the tasks that it
// wants and gets their summaries back. The tuning is the log of those summaries, from which the
// generator is replayed to where it was; once it returns, the tuning is its result alone.
import type { Arguments } from "../native/addon.js";
import { type Round, stream, type TaskPlan } from "./protocol.js";

/** A task, and what is kept of its reply: plain data, as small as will do. */
export interface Probe<Summary> {
  task(randomStream: Arguments): TaskPlan;
  summarize(reply: never): Summary;
}

/** It must depend on nothing but the job and the summaries. */
export type Pilot<Result> = Generator<Probe<unknown>[], Result, unknown[]>;

export interface Piloted<Result> {
  /** By round and part. */
  log: unknown[][];
  result?: Result;
}

export function* askAll<Summary>(probes: Probe<Summary>[]): Pilot<Summary[]> {
  return (yield probes) as Summary[];
}

export function* ask<Summary>(probe: Probe<Summary>): Pilot<Summary> {
  return (yield* askAll([probe]))[0];
}

/** Runs pilots side by side, with the tasks of all in each round. */
export function* together<Result>(pilots: Pilot<Result>[]): Pilot<Result[]> {
  let states = pilots.map((pilot) => pilot.next([]));
  while (states.some(({ done }) => !done)) {
    const summaries = [...(yield states.flatMap((state) => (state.done ? [] : state.value)))];
    states = states.map((state, k) => (state.done ? state : pilots[k].next(summaries.splice(0, state.value.length))));
  }
  return states.map(({ value }) => value as Result);
}

function replay<Result>(pilot: Pilot<Result>, log: readonly unknown[][]): IteratorResult<Probe<unknown>[], Result> {
  return log.reduce((_, summaries) => pilot.next(summaries), pilot.next([]));
}

/** The pilot must ask for at least one task. */
export function nextRound<Result>(
  start: () => Pilot<Result>,
  { log, result }: Piloted<Result>,
): Round<Piloted<Result>, never> | undefined {
  if (result !== undefined) return undefined;
  const pilot = start();
  const probes = replay(pilot, log).value as Probe<unknown>[];
  return {
    stage: "tuning",
    parts: probes.length,
    task: (part) => probes[part].task(stream(1 + log.length, 0, part)),
    review(replies) {
      const summaries = replies.map((reply, part) => probes[part].summarize(reply));
      const next = pilot.next(summaries);
      return next.done ? { log: [], result: next.value } : { log: [...log, summaries] };
    },
  };
}
