// node boundary-probe.mjs JOB RUNS [FIRST]
// Notes what a job asks of the addon, and asks it again with one argument or one snapshot spoilt. Each trial is
// printed before it is made, so that the last line names any that ends the process.
import { writeSync } from "node:fs";
import fc from "fast-check";
import { run } from "../../dist/index.js";
import { chooseInstructionSet } from "../../dist/native/addon.js";
import { Engine, NativeObject } from "../../dist/native/engine.js";

const [job, runs, first = 0] = process.argv.slice(2).map((text) => JSON.parse(text));

/** The first and the last model and task of each kind of task. */
async function requestsOf() {
  const [models, requests] = [new WeakMap(), new Map()];
  const { open: openModel } = Engine.prototype;
  const { open: openTask } = NativeObject.prototype;
  Engine.prototype.open = async function (model) {
    const opened = await openModel.call(this, model);
    models.set(opened, model);
    return opened;
  };
  NativeObject.prototype.open = function (task) {
    const settings = { ...task.settings, resumes: false };
    const kind = `${task.kind} ${Object.keys(settings).length}`;
    requests.set(requests.has(kind) ? `last ${kind}` : kind, [models.get(this), { kind: task.kind, settings }]);
    return openTask.call(this, task);
  };
  await run({ ...job, until: { blocks: 1 } }, { threads: 1 }).result;
  [Engine.prototype.open, NativeObject.prototype.open] = [openModel, openTask];
  return [...requests.values()];
}

const odd = [0, -1, 1, 2, 0.5, 37, 1e-300, 1e18, -1e300, Number.NaN];

function spoilt(value, choice, place) {
  const number = odd[choice % odd.length];
  if (choice % 23 === 0) return [undefined, "text", [], new Float64Array()][place % 4];
  if (Array.isArray(value)) return value.map((piece) => spoiltBytes(piece, choice, place));
  if (!(value instanceof Float64Array)) return typeof value === "boolean" ? !value : number;
  if (place % 4 === 0) return value.slice(0, choice % (value.length || 1));
  return place % 4 === 1
    ? Float64Array.from([...value, ...value])
    : value.map((each, k) => (k === (place >> 2) % value.length ? number : each));
}

const spoiltBytes = (bytes, choice, place) =>
  choice % 8 === 0
    ? bytes.slice(0, place % bytes.length)
    : bytes.map((byte, k) => (k === place % bytes.length ? choice : byte));

async function attempt(engine, [model, task], change) {
  const opened = await engine.open(model);
  const running = await opened.open(task);
  const { finished } = await running.call("advance", { slice: 0 });
  if (!change) return finished || running.call("advance", { slice: 0.002 });
  const { members } = await running.call("save");
  const loaded = await opened.open(task);
  await loaded.call("load", { members: [{ snapshot: change(members[0].snapshot) }] });
  return loaded.call("advance", { slice: 0.002 });
}

// Some go on from a state that is not at hand.
const requests = [];
for (const request of await requestsOf()) {
  const engine = new Engine(1, chooseInstructionSet());
  await attempt(engine, request).then(
    () => requests.push(request),
    () => {},
  );
  engine.close();
}
const trials = fc.sample(fc.noBias(fc.array(fc.nat(), { minLength: 4, maxLength: 4 })), { seed: 1, numRuns: runs });
let refused = 0;
for (const [trial, [which, key, choice, place]] of [...trials.entries()].slice(first)) {
  const request = requests[which % requests.length].map(({ kind, settings }) => ({ kind, settings: { ...settings } }));
  const keys = request.flatMap(({ settings }) => Object.keys(settings).map((name) => [settings, name]));
  const [settings, name = "snapshot"] = trial % 4 === 0 ? [] : keys[key % keys.length];
  if (settings) settings[name] = spoilt(settings[name], choice, place);
  writeSync(1, `${trial}: ${request[1].kind} with ${name} = ${String(settings?.[name] ?? place).slice(0, 60)}\n`);
  const engine = new Engine(1, chooseInstructionSet());
  // What is allowed but would take very long must at least be cancelled.
  const timer = setTimeout(() => engine.close(), 100);
  await attempt(engine, request, settings ? undefined : (snapshot) => spoilt(snapshot, choice, place)).catch(
    () => refused++,
  );
  clearTimeout(timer);
  engine.close();
}
writeSync(1, `${refused} refused\n`);
