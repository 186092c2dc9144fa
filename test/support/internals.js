// Models and protocols below the level of a job, for Hamiltonians that no job can state.
import { onTestFinished } from "vitest";
import { methodSchema, planMethod } from "../../dist/methods/index.js";
import { buildModel, modelSchema } from "../../dist/models/index.js";
import { numbered } from "../../dist/models/terms.js";
import { addon } from "../../dist/native/addon.js";
import { chooseDevices } from "../../dist/native/devices.js";
import { Engine } from "../../dist/native/engine.js";
import { inputReader } from "../../dist/run/inputs.js";
import { placeModel } from "../../dist/run/placement.js";

export const built = (spec, { directory } = {}) => buildModel(modelSchema.parse(spec), inputReader([], directory));

/** The model's native description with other terms from `first` on. */
export function withTerms({ native }, terms, first, weights) {
  const settings = { ...native.settings, ...numbered(terms, first), weights: Float64Array.from(weights) };
  return { ...native, settings };
}

async function workplaceFor(model, { device = "cpu", instructionSet = addon().instructionSets.at(-1) }) {
  const engine = new Engine(2, instructionSet);
  onTestFinished(() => engine.close());
  return (await placeModel(engine, model, device === "cpu" ? [] : await chooseDevices(device)))[0];
}

/** The energy and forces of `native`, which is a variant of the model. */
export async function evaluated(model, native, where = {}) {
  const opened = await (await workplaceFor(model, where)).open(native);
  const system = await opened.open({ kind: "atom-system", settings: { seed: 1, stage: 0, block: 0, part: 0 } });
  return system.call("evaluate");
}

/** The findings of a method on a model that a test has changed. */
export async function findingsOf(model, method, blocks) {
  const workplace = await workplaceFor(model, {});
  const protocol = await planMethod(methodSchema.parse(method), model, {});
  const repliesOf = (parts, taskOf) =>
    Promise.all(
      Array.from({ length: parts }, async (_, part) => {
        const { model: own, kind, settings } = taskOf(part);
        const task = await (await workplace.open(own)).open({ kind, settings: { ...settings, seed: 1 } });
        while (true) {
          const { finished, members } = await task.call("advance", { members: [{}] });
          if (finished) return members[0];
        }
      }),
    );
  let tuning = protocol.initialTuning;
  for (let round = protocol.prepare(tuning); round; round = protocol.prepare(tuning))
    tuning = await round.review(await repliesOf(round.parts, round.task));
  const bins = [];
  for (let block = 0; block < blocks; block++) {
    const replies = await repliesOf(protocol.partsAfter(tuning), (part) => protocol.block(tuning, block, part));
    bins.push({ blocks: 1, evidence: await protocol.gather(tuning, replies) });
  }
  return protocol.estimate(tuning, bins, true);
}
