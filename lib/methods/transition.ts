// The temperature at which two phases have the same Gibbs energy, at one pressure or along a line.
import * as z from "zod";
import { joinTables, type NumberTables } from "../analysis/tables.js";
import { jobError } from "../errors.js";
import { keys, listValues, oneTemperature, pressures, suggest } from "../input/fields.js";
import type { GradientModel } from "../models/gradient-model.js";
import type { SphereModel } from "../models/spheres/hard-spheres.js";
import { packingNames } from "../models/spheres/packings.js";
import { latticeNames } from "../models/structures.js";
import type { Estimate, Row, Warning } from "../result.js";
import { chooseBarostat } from "./atom-keys.js";
import { type Having, having } from "./common-keys.js";
import { anchorEnergy, anchorRows, dissipationWarnings, repeatRows } from "./phases/anchor.js";
import { bulkOf } from "./phases/bulk.js";
import { type LinePoint, lineTables, lineUnits, lineWarnings, slopeUnit } from "./phases/coexistence-line.js";
import { type Crossing, findCrossing, type Search } from "./phases/crossing.js";
import { type Experiment, type ShownArrays, type Summaries, studyProtocol } from "./phases/experiments.js";
import { errorGrowth, extrapolated, logarithmicTerm } from "./phases/finite-size.js";
import type { Phase } from "./phases/phase.js";
import { bulkExperiment, settlingWarnings } from "./phases/settling.js";
import { switchExperiment } from "./phases/switching.js";
import {
  anchorUnits,
  askedError,
  largestModel,
  requireFittingKeys,
  requirePure,
  resized,
  stateUnits,
  switchingKeys,
  switchingPlots,
} from "./phases/switching-keys.js";
import { lostRepeatWarnings } from "./phases/watch.js";
import { together } from "./pilots.js";
import { type Presentation, papers } from "./presentation.js";
import { type ErrorTargets, type Protocol, tableUnits } from "./protocol.js";
import { branchPlots } from "./spheres/branches.js";
import { type CoexistenceName, planCoexistence } from "./spheres/coexistence.js";
import { refuseSphereKeys, sphereKeys } from "./spheres/keys.js";

const phaseKey = z.enum(["fluid", ...latticeNames, ...packingNames]);

export const schema = keys({
  /** Where the Gibbs energies of two phases cross. */
  type: z.literal("transition"),
  /** The two phases: `fluid`, or the names of lattices. */
  between: z
    .tuple([phaseKey, phaseKey])
    .refine(([first, second]) => first !== second, "must name two different phases"),
  /** For atoms. Several give a line. */
  pressure: pressures.optional(),
  /** For atoms: temperatures between which to look first. */
  bracket: z
    .tuple([oneTemperature, oneTemperature])
    .refine(([low, high]) => low < high, "must be a lower and then a higher temperature")
    .optional(),
  ...switchingKeys,
  ...sphereKeys,
});

export const needs = ["gradient", "hard-spheres"];

export const presentation: Presentation = {
  plots: [
    ...switchingPlots,
    ...branchPlots,
    { table: "transition", x: "targetPressure", y: ["transitionTemperature", "latentHeat", "volumeChange"] },
  ],
  papers: [papers.freitas, papers.paulaLeite, papers.charbonneau],
};

/** Changes are per atom, on heating through the transition. */
type Point = Partial<
  Record<"transitionTemperature" | "latentHeat" | "entropyChange" | "volumeChange" | "slope" | "hotterPhase", Estimate>
>;

export type Outcome = {
  /** For one pressure. */
  values: Point & Partial<Record<CoexistenceName, Estimate>>;
  tables: { transition: ({ targetPressure: number } & Point)[] } & Partial<
    Record<"switching" | "works" | "springs" | "clapeyron" | "lineFit" | "integrand" | "equationOfState", Row[]>
  >;
  arrays: ShownArrays;
};

type Spec = Having<z.output<typeof schema>, "pressure" | "bracket">;

async function phaseNamed(name: Spec["between"][number], model: GradientModel): Promise<Phase> {
  if (name === "fluid") return { model, isSolid: false, name, barostat: "isotropic" };
  const lattice = latticeNames.find((each) => each === name);
  if (!lattice)
    throw jobError(
      "method.between",
      `cannot name "${name}", which is for hard spheres. ${suggest(name, latticeNames)}`,
    );
  const crystal = await model.restructure({ lattice });
  return { model: crystal, isSolid: true, name: `${name} crystal`, barostat: crystal.barostat };
}

/** Each anchor of a search, with the name that starts those of its experiments. */
function anchorsOf(
  { phases, pressure }: Search,
  { anchors }: Crossing,
): { name: string; phase: Phase; side: number; anchor: Crossing["anchors"][0][0] }[] {
  return anchors.flatMap((sizes, side) =>
    sizes.map((anchor, size) => ({ name: `${pressure}/${side}/${size}`, phase: phases[side][size], side, anchor })),
  );
}

function crossingTables(
  search: Search,
  crossing: Crossing,
  summaries: Summaries,
  referenceShift: number,
): { point: Record<string, number>; tables: NumberTables[] } {
  // The two phases' biases need not cancel.
  const all = anchorsOf(search, crossing).map((each) => ({
    ...each,
    gibbs: anchorEnergy(
      each.phase,
      each.anchor,
      search.keys,
      summaries[`${each.name} switch`],
      (-1) ** each.side * referenceShift,
    ),
  }));
  if (all.length === 0) return { point: {}, tables: [] };
  const [{ phase, anchor }] = all;
  const { boltzmann, pressure: pressureUnit } = phase.model.units;
  const sampled = anchor.settled.state.temperature;
  // Of the second phase over the first.
  const gapsAt = (temperature: number): Record<"gibbs" | "enthalpy" | "volume" | "heatCapacity", number> => {
    const [first, second] = search.phases.map((sizes, side) =>
      extrapolated(
        sizes,
        all
          .filter((each) => each.side === side)
          .map(({ name, phase, anchor: { settled }, gibbs }) => {
            const target = { temperature, pressure: search.pressure };
            const { enthalpy, volume, heatCapacity } = bulkOf(
              phase,
              settled.state,
              settled.origin,
              summaries[`${name} bulk`],
              target,
            );
            return {
              gibbs: gibbs - boltzmann * sampled * logarithmicTerm(phase),
              enthalpy,
              volume,
              heatCapacity,
            };
          }),
      ),
    );
    const gap = (column: keyof typeof first): number => second[column] - first[column];
    return { gibbs: gap("gibbs"), enthalpy: gap("enthalpy"), volume: gap("volume"), heatCapacity: gap("heatCapacity") };
  };
  // ΔG(T₀ + δ) = ΔG − δ ΔS − δ² ΔC/(2T₀). The kinetic parts are the same in both phases.
  const { gibbs, enthalpy, heatCapacity } = gapsAt(sampled);
  const entropy = (enthalpy - gibbs) / sampled;
  const step = gibbs / entropy;
  const transitionTemperature = sampled + step - (step ** 2 * boltzmann * heatCapacity) / (2 * sampled * entropy);
  const there = gapsAt(transitionTemperature);
  const sign = Math.sign(there.enthalpy);
  return {
    point: {
      transitionTemperature,
      latentHeat: sign * there.enthalpy,
      entropyChange: (sign * there.enthalpy) / (boltzmann * transitionTemperature),
      volumeChange: sign * there.volume,
      slope: (transitionTemperature * there.volume * pressureUnit) / there.enthalpy,
      hotterPhase: (1 + sign) / 2,
    },
    tables: all.map(({ name, phase, side, anchor, gibbs }) =>
      anchorRows(phase, anchor, summaries[`${name} switch`], gibbs, { phase: side }),
    ),
  };
}

function unitsOf(model: GradientModel, count: number): Record<string, string> {
  const { energy, length, temperature, pressure } = model.units.names;
  const point = {
    transitionTemperature: temperature,
    latentHeat: `${energy}/atom`,
    entropyChange: "k_B/atom",
    volumeChange: `${length}³/atom`,
    slope: slopeUnit(model),
    hotterPhase: "1",
  };
  return {
    ...(count === 1
      ? Object.fromEntries(Object.entries(point).map(([name, unit]) => [`values.${name}`, unit]))
      : lineUnits(model)),
    ...tableUnits("transition", { targetPressure: pressure, ...point }),
    ...anchorUnits(model, { ...stateUnits(model, true), phase: "1" }),
  };
}

export async function plan(
  stated: z.output<typeof schema>,
  model: GradientModel | SphereModel,
  errors: ErrorTargets,
): Promise<Protocol> {
  if (model.capability === "hard-spheres") return planCoexistence(stated, model);
  refuseSphereKeys(stated);
  const spec = having(stated, ["pressure", "bracket"]);
  chooseBarostat(model, spec, "isotropic");
  requirePure(model, spec.type);
  if (model.uhlenbeckFord)
    throw jobError(
      "model.potential",
      'cannot be "uhlenbeck-ford" for transition: it grows with the temperature, so its phases have no latent heat of this kind.',
    );
  const pair = [await phaseNamed(spec.between[0], model), await phaseNamed(spec.between[1], model)];
  requireFittingKeys(pair, spec);
  const phases = [await resized(pair[0], spec.sizes), await resized(pair[1], spec.sizes)];
  const error = askedError(errors, { transitionTemperature: 1 / Math.max(...phases.map(errorGrowth)) });
  const searches = [...new Set(listValues(spec.pressure))].map(
    (pressure): Search => ({ phases, pressure, bracket: spec.bracket, keys: spec, error }),
  );
  const allAnchors = (crossings: Crossing[]): ReturnType<typeof anchorsOf> =>
    searches.flatMap((search, k) => anchorsOf(search, crossings[k]));

  return studyProtocol<Crossing[]>({
    model: largestModel(phases.flat()),
    units: unitsOf(model, searches.length),
    repeats: spec.repeats,
    expectedSteps: spec.repeats * searches.length * 4e4,
    pilot: () => together(searches.map(findCrossing)),
    experiments: (crossings) =>
      Object.fromEntries(
        allAnchors(crossings).flatMap(({ name, phase, anchor: { settled, path } }): [string, Experiment][] => [
          [`${name} switch`, switchExperiment(phase, settled, path)],
          [`${name} bulk`, bulkExperiment(phase, settled, Math.max(settled.restSteps, path.steps / 4))],
        ]),
      ),
    tables(crossings, summaries, referenceShift) {
      const found = searches.map((search, k) => crossingTables(search, crossings[k], summaries, referenceShift));
      const transition = found.map(({ point }, k) => ({ targetPressure: searches[k].pressure, ...point }));
      const points = found.map(
        ({ point }, k): LinePoint => ({
          temperature: point.transitionTemperature,
          pressure: searches[k].pressure,
          slope: point.slope,
        }),
      );
      return joinTables([
        { transition, values: found.length === 1 ? [found[0].point] : [] },
        lineTables(points.sort((a, b) => a.pressure - b.pressure)),
        ...found.flatMap(({ tables }) => tables),
      ]);
    },
    listings: (crossings, summaries) => ({
      works: allAnchors(crossings).flatMap(({ name, phase, side, anchor }) =>
        repeatRows(phase, anchor, summaries[`${name} switch`], { phase: side }),
      ),
    }),
    shown: (crossings) => allAnchors(crossings).map(({ phase, anchor }) => ({ phase, start: anchor.settled.start }))[0],
    judge: (crossings, summaries, tables): Warning[] => [
      ...crossings.flatMap(({ warnings }) => warnings),
      ...allAnchors(crossings).flatMap(({ name, phase, anchor: { settled, path } }, row) => [
        ...settlingWarnings(phase, settled),
        ...lostRepeatWarnings(phase, settled.state, summaries[`${name} switch`]),
        ...lostRepeatWarnings(phase, settled.state, summaries[`${name} bulk`]),
        ...dissipationWarnings(
          phase,
          { settled, path },
          spec.estimator,
          tables.switching[row],
          "anchorEnergy",
          "switchingSteps",
        ),
      ]),
      ...lineWarnings(tables),
    ],
  });
}
