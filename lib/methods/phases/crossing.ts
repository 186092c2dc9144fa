// Where the Gibbs energies of two phases cross along an isobar. Newton's method on rough anchors finds the
// place; precise anchors there, with the entropies and heat capacities, give the last small step.
import type { Warning } from "../../result.js";
import type { DynamicsReply } from "../dynamics-task.js";
import { askAll, type Pilot, together } from "../pilots.js";
import { type Anchor, anchorEnergy, prepareAnchor, referenceErrorOf, refineAnchor, roughAnchor } from "./anchor.js";
import { bulkOf } from "./bulk.js";
import { logarithmicTerm } from "./finite-size.js";
import { type Phase, thermalEnergy } from "./phase.js";
import { kineticHeatCapacity } from "./references.js";
import { switchExperiment } from "./switching.js";
import type { SwitchingKeys } from "./switching-keys.js";
import { changeWarning } from "./watch.js";

export interface Search {
  /** By phase and size, smallest first. */
  phases: Phase[][];
  pressure: number;
  bracket: readonly [number, number];
  keys: SwitchingKeys;
  /** Asked of the temperature. */
  error?: number;
}

export interface Crossing {
  /** By phase and size; none if the search failed. */
  anchors: Anchor[][];
  /** As far as the search had to go. */
  bracket: [number, number];
  warnings: Warning[];
}

/** A bracket is widened by at most this factor either way. */
const furthest = 4;
const mostRounds = 16;

interface Guess {
  anchors: Anchor[];
  /** To the crossing, by Newton's method, and its noise. */
  step: number;
  noise: number;
  /** Per atom, in energy per temperature. */
  entropyGap: number;
}

/** Gives the phases that did not last, if any. */
function* guessAt({ phases, pressure, keys }: Search, temperature: number): Pilot<Guess | Phase[]> {
  const pair = phases.map(([smallest]) => smallest);
  const rough = yield* together(pair.map((phase) => roughAnchor(phase, { temperature, pressure }, keys)));
  if (rough.includes(undefined)) return pair.filter((_, k) => !rough[k]);
  const anchors = rough as Anchor[];
  const works = yield* askAll(
    anchors.map(({ settled, path }, k) => {
      const experiment = switchExperiment(pair[k], settled, { ...path, steps: 5 * path.steps });
      return {
        task: (stream) => experiment.task(stream, 0),
        summarize: (reply: DynamicsReply) => experiment.summarize(reply),
      };
    }),
  );
  if (works.some(([work]) => Number.isNaN(work))) return pair.filter((_, k) => Number.isNaN(works[k][0]));
  const [first, second] = pair.map((phase, k) => {
    const { state, origin, sums } = anchors[k].settled;
    const kT = thermalEnergy(phase, state);
    const gibbs =
      anchorEnergy(phase, anchors[k], { estimator: "two-way" }, [works[k]], 0) - kT * logarithmicTerm(phase);
    const enthalpy = bulkOf(phase, state, origin, [sums]).enthalpy + kineticHeatCapacity(phase.model) * kT;
    const variance = (kT * Math.max((works[k][0] + works[k][1]) / 2, kT)) / phase.model.size ** 2;
    return { gibbs, entropy: (enthalpy - gibbs) / temperature, variance };
  });
  const entropyGap = second.entropy - first.entropy;
  const noise = Math.sqrt(first.variance + second.variance) / Math.abs(entropyGap);
  return { anchors, step: (second.gibbs - first.gibbs) / entropyGap, noise, entropyGap };
}

function* finalAnchors(search: Search, temperature: number, guess: Guess): Pilot<(Anchor | undefined)[][]> {
  const { phases, pressure, keys } = search;
  const error = search.error && (search.error * Math.abs(guess.entropyGap)) / Math.SQRT2;
  const taken = [1, 0].map((other) => referenceErrorOf(phases[other][0], guess.anchors[other]) / Math.SQRT2);
  return yield* together(
    phases.map((sizes, k) =>
      together(
        sizes.map((phase, size) =>
          size === 0
            ? refineAnchor(phase, guess.anchors[k], keys, error, taken[k])
            : prepareAnchor(phase, { temperature, pressure }, keys, error, taken[k]),
        ),
      ),
    ),
  );
}

export function* findCrossing(search: Search): Pilot<Crossing> {
  const { phases, pressure } = search;
  const [low, high] = search.bracket;
  const bracket: [number, number] = [low, high];
  const failure = (warnings: Warning[]): Crossing => ({ anchors: [], bracket, warnings });
  const hasFluid = phases.some(([{ isSolid }]) => !isSolid);
  // Both phases are known to last at `sound`, and one of them not to at the two limits.
  let [floor, ceiling] = [low / furthest, high * furthest];
  let sound: number | undefined;
  let changes: Warning[] = [];
  const untried = [0.25, 0.75, 0, 1].map((share) => low + share * (high - low));

  let temperature = (low + high) / 2;
  for (let round = 0; round < mostRounds && ceiling > 1.02 * floor; round++) {
    temperature = Number(temperature.toPrecision(4));
    [bracket[0], bracket[1]] = [Math.min(bracket[0], temperature), Math.max(bracket[1], temperature)];
    let guess = yield* guessAt(search, temperature);
    if (
      !Array.isArray(guess) &&
      Math.abs(guess.step) < Math.min(Math.max(0.015 * temperature, 2 * guess.noise), 0.05 * temperature)
    ) {
      const anchors = yield* finalAnchors(search, temperature, guess);
      const lost = phases.flat().filter((_, k) => !anchors.flat()[k]);
      if (lost.length === 0) return { anchors: anchors as Anchor[][], bracket, warnings: [] };
      guess = lost;
    }

    let wanted: number;
    if (Array.isArray(guess)) {
      const state = { temperature, pressure };
      changes = guess.map((phase) =>
        changeWarning(phase, state, "No temperature was found at which both phases last and cross."),
      );
      // Heat melts a crystal and cold freezes a fluid; between two crystals it may be either way.
      const isTooHot =
        sound === undefined ? (hasFluid ? guess.some(({ isSolid }) => isSolid) : undefined) : temperature > sound;
      if (isTooHot === undefined) {
        if (untried.length === 0) break;
        [temperature] = untried.splice(0, 1);
        continue;
      }
      if (isTooHot) ceiling = temperature;
      else floor = temperature;
      wanted = sound === undefined ? temperature * (isTooHot ? 0.75 : 1.33) : (sound + temperature) / 2;
    } else {
      sound = temperature;
      wanted = Math.min(Math.max(temperature + guess.step, 0.7 * temperature), 1.4 * temperature);
      // It leaves the bracket only from an end.
      if (temperature > low && temperature < high) wanted = Math.min(Math.max(wanted, low), high);
      if (wanted > temperature ? ceiling < 1.02 * temperature : floor > temperature / 1.02) break;
    }
    temperature =
      wanted >= ceiling ? (temperature + ceiling) / 2 : wanted <= floor ? (temperature + floor) / 2 : wanted;
  }
  const names = phases.map(([{ name }]) => name).join(" and the ");
  const message = `The Gibbs energies of the ${names} were not found to cross between temperatures ${bracket[0]} and ${bracket[1]} at pressure ${pressure}. Try another bracket, or look at each with free-energy.`;
  return failure([...changes, { code: "no-transition", message }]);
}
