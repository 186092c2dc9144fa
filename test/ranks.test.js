// How rank 0 deals out cores and tasks. The runs on real ranks are in test/mpi.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { grantsOf } from "../dist/cluster/grants.js";
import { DeferredBytes } from "../dist/formats/deferred-bytes.js";
import { Litter } from "../dist/run/litter.js";
import { Scheduler } from "../dist/run/scheduler.js";

const cpus = (first, count) => Array.from({ length: count }, (_, k) => first + k);
const rank = (host, mask, more) => ({
  host,
  cpus: mask,
  nodeCores: Infinity,
  taskCores: Infinity,
  memory: 60,
  ...more,
});

test.each([
  ["unbound", [rank("a", cpus(0, 8)), rank("a", cpus(0, 8)), rank("b", cpus(0, 8))], [4, 4, 8]],
  ["bound to cores", [rank("a", cpus(0, 6)), rank("a", cpus(6, 2))], [6, 2]],
  ["bound to sockets", [rank("a", cpus(0, 6)), rank("a", cpus(6, 6)), rank("a", cpus(0, 6))], [3, 6, 3]],
  [
    "more than the cores",
    Array(3)
      .fill()
      .map(() => rank("a", cpus(0, 2))),
    [1, 1, 1],
  ],
  [
    "granted less than they see",
    [rank("a", cpus(0, 64), { taskCores: 3 }), rank("a", cpus(0, 64), { nodeCores: 4 })],
    [3, 2],
  ],
])("ranks that are %s", (_, ranks, threads) => {
  expect(grantsOf(ranks).map((grant) => grant.threads)).toEqual(threads);
});

test("the ranks of a node are numbered, and divide its memory", () => {
  expect(
    grantsOf(["a", "b", "a", "a"].map((host) => rank(host, [0]))).map(({ localRank, memory }) => [localRank, memory]),
  ).toEqual([
    [0, 20],
    [0, 60],
    [1, 20],
    [2, 20],
  ]);
});

/** Its tasks are 1,000 units of work, of which a slice does `speed`. It logs its part of each. */
function stationOf(speed, log) {
  return {
    slots: 1,
    fullSpeedSlots: 1,
    async open({ settings: { block } }) {
      let done = 0;
      return {
        release() {},
        async call(verb, { members } = {}) {
          if (verb === "save") return { members: [{ snapshot: [Float64Array.of(done)] }] };
          if (verb === "load") [[done]] = members[0].snapshot;
          if (verb === "load") return {};
          await sleep(1);
          const work = Math.min(speed, 1000 - done);
          done += work;
          log.push({ block, speed, work });
          return {
            finished: done === 1000,
            fraction: done / 1000,
            work,
            seconds: (0.05 * work) / speed,
            members: [{ block }],
          };
        },
      };
    },
  };
}

test("others run ahead of a slow rank, and then take its task over where it is", async () => {
  const log = [];
  const state = { job: { seed: 1 }, rounds: 0, replies: {}, snapshots: {}, carried: {}, streams: {}, work: 0 };
  const staffing = { stations: [stationOf(1, log), stationOf(500, log)], tasksAtOnce: 2, batchSize: 1, areApart: true };
  const schedule = {
    parts: 1,
    firstBlock: 0,
    endBlock: 20,
    chained: false,
    replyBytes: 8,
    task: (block) => ({ settings: { block } }),
  };
  const scheduler = new Scheduler(staffing, state, schedule, new Litter());
  for (let block = 0; block < 20; block++) {
    expect(await scheduler.replies()).toEqual([{ block }]);
    scheduler.advance();
  }
  const slow = log.filter(({ speed }) => speed === 1);
  expect([state.work, new Set(slow.map(({ block }) => block)).size]).toEqual([20_000, 1]);
  expect(slow.length).toBeLessThan(50);
  expect(log.at(-1)).toMatchObject({ block: 0, speed: 500 });
});

test("a checkpoint keeps the states that it has captured until it is written, and no others", async () => {
  const freed = [];
  const [early, captured, later] = ["early", "captured", "later"].map((name) => [
    Object.assign(new DeferredBytes(1), { release: () => freed.push(name) }),
  ]);
  const litter = new Litter();
  await litter.sparing(async (needs) => {
    litter.discard(early);
    expect(freed).toEqual([]);
    needs([captured]);
    litter.discard(captured);
    litter.discard(later);
    expect(freed).toEqual(["early", "later"]);
  });
  expect(freed).toEqual(["early", "later", "captured"]);
});
