// Densities of states as ratios to a reference's, by microcanonical acceptance ratios (Persson 2012).
import * as z from "zod";
import { logFactorial } from "../analysis/gamma.js";
import type { NumberTables } from "../analysis/tables.js";
import { jobError } from "../errors.js";
import { keys, listValues, real, temperatures, whole } from "../input/fields.js";
import type { Model } from "../models/index.js";
import { perItem } from "../models/units.js";
import type { Estimate, None } from "../result.js";
import { edgeWarnings, gapWarnings } from "./dos/chain-warnings.js";
import { lagWarnings } from "./dos/hysteresis.js";
import { laplaceTransform } from "./dos/laplace.js";
import { findGround, type System, systemOf } from "./dos/paths.js";
import { chainRatios, chainTally, layNodes, type Node, usualStops } from "./dos/shell-chain.js";
import { type Presentation, papers } from "./presentation.js";
import { type Protocol, tableUnits } from "./protocol.js";
import { refuseKeys } from "./samplers/keys.js";
import { summedStudy } from "./summed-study.js";

export const schema = keys({
  /** The density of states over that of harmonic oscillators, hard spheres or the ideal gas. */
  type: z.literal("dos-perturbation"),
  /** Total energies above the ground energy, with the kinetic part. They take the forms of temperatures. */
  energies: temperatures,
  /** Where canonical results are reported. */
  temperature: temperatures.optional(),
  /** What energies are measured from; by default the lowest that annealing finds. */
  groundEnergy: real.optional(),
  /** For an ideal gas: the λ at the lowest energy below which a geometric series stands for the chain. By default there is none. */
  smallestCoupling: z
    .number()
    .min(1e-30)
    .max(1 / 128)
    .optional(),
  /** Samples at each λ, on the way from the reference and again on the way back. */
  samples: whole(8, 2 ** 20).optional(),
});

export const needs = ["bodies", "gradient", "surface"];

export const presentation: Presentation = {
  plots: [{ table: "chain", x: "coupling", logX: true, caption: "λ is for the lowest of the energies." }],
  papers: [papers.persson],
};

type Optional = "freeEnergy" | "entropy" | "vaporPressure" | "vaporPressureRatio";

export type Outcome = {
  values: { groundEnergy: Estimate } & Partial<Record<"incrementRatio" | "extrapolatedShare", Estimate>>;
  tables: {
    ratios: { totalEnergy: number; logRatio: Estimate; hysteresis: Estimate }[];
    chain: { coupling: number; logRatio: Estimate; hysteresis: Estimate }[];
    thermodynamics?: ({ temperature: number } & Record<"energy" | "heatCapacity" | "perturbationFreeEnergy", Estimate> &
      Partial<Record<Optional, Estimate>>)[];
  };
  arrays: None;
};

type Spec = z.output<typeof schema>;

interface Plan {
  /** In the user's units, and in native ones. */
  groundEnergy: number;
  ground: number;
  nodes: Node[];
}

/** The series is fitted to so many halvings of λ. */
const halvings = 6;

/** ln ω gains a fixed ratio less with each halving. The ratio itself still drifts, towards 2^(−3/n) for a core r⁻ⁿ. */
function seriesOf(logRatios: readonly number[]): { ratio: number; rest: number; doubt: number } {
  const gains = logRatios.slice(1).map((log, k) => log - logRatios[k]);
  const ratioOf = (first: number, last: number): number => (gains[first] / gains[last]) ** (1 / (last - first));
  const restAt = (ratio: number): number => (gains[0] * ratio) / (1 - ratio);
  const ratio = ratioOf(0, halvings - 1);
  return { ratio, rest: restAt(ratio), doubt: restAt(2 * ratioOf(0, 2) - ratioOf(3, 5)) - restAt(ratio) };
}

function thermalUnits({ model: { names, walkers }, reference, logPartitionAt }: System): Record<string, string> {
  const [energy, entropy] = [perItem(names.energy, names), perItem("k_B", names)];
  return {
    ...{ temperature: names.temperature, energy, heatCapacity: entropy, perturbationFreeEnergy: energy },
    ...(logPartitionAt && { freeEnergy: energy, entropy }),
    ...(reference === "harmonic" && { vaporPressureRatio: "1" }),
    ...(reference === "ideal-gas" && { vaporPressure: walkers.observablesAt(0).units.pressure }),
  };
}

function thermalRows(
  system: System,
  { ground, nodes }: Plan,
  logRatios: number[],
  reported: readonly number[],
): NumberTables[string] {
  const { model, reference, logPartitionAt } = system;
  const { size, boltzmann, walkers, ideal, pressureUnit = 1 } = model;
  const transform = laplaceTransform(system.pathFrom(ground), nodes, logRatios);
  return reported.map((temperature) => {
    const { logRatio, meanEnergy, variance, edge } = transform(temperature);
    const energy = ground + meanEnergy - (walkers.freedom * temperature) / 2;
    const gain = ground - temperature * logRatio;
    const free = logPartitionAt && gain - temperature * logPartitionAt(temperature);
    // The vapour is an ideal gas with μ = k_BT ln(ρV/z), and the condensed phase has μ = F/N.
    const logVaporDensity =
      Math.log(Number(ideal.density)) + (gain / temperature + logFactorial(size)) / size - Math.log(size);
    return {
      ...{
        temperature,
        energy: (boltzmann * energy) / size,
        heatCapacity: (variance / temperature ** 2 - walkers.freedom / 2) / size,
      },
      perturbationFreeEnergy: (boltzmann * gain) / size,
      edge,
      ...(free !== undefined && {
        freeEnergy: (boltzmann * free) / size,
        entropy: ((energy - free) / temperature + ideal.kineticCapacity) / size,
      }),
      ...(reference === "harmonic" && { vaporPressureRatio: Math.exp((3 * gain) / (walkers.freedom * temperature)) }),
      ...(reference === "ideal-gas" && {
        vaporPressure: (boltzmann * temperature * Math.exp(logVaporDensity)) / pressureUnit,
      }),
    };
  });
}

export function plan(spec: Spec, given: Model): Protocol {
  const energies = [...new Set(listValues(spec.energies))];
  const reported = spec.temperature === undefined ? [] : listValues(spec.temperature);
  const system = systemOf(given, Math.min(...energies));
  const { model, reference } = system;
  const { boltzmann, names, walkers } = model;
  if (reference === "harmonic") refuseKeys(spec, ["groundEnergy"], "is 0 for oscillators");
  if (reference !== "ideal-gas") refuseKeys(spec, ["smallestCoupling"], "is for a chain from the ideal gas");
  const { couplingAt } = system.pathFrom(0);
  const [wanted, unit] = [
    energies.map((energy) => couplingAt(energy / boltzmann)),
    couplingAt(Math.min(...energies) / boltzmann) || 1,
  ];
  const halved =
    spec.smallestCoupling === undefined
      ? []
      : Array.from({ length: halvings + 1 }, (_, k) => unit * Number(spec.smallestCoupling) * 2 ** k);
  if (halved[0] > Math.min(...wanted, couplingAt(10 * walkers.freedom * Math.max(0, ...reported))))
    throw jobError(
      "method.smallestCoupling",
      "is too large to reach the highest of the energies and temperatures. Lower it.",
    );
  const couplings = [...new Set([halved[0] ?? 0, ...halved, ...wanted])].sort((a, b) => a - b);
  const stopsOf = ({ ground, nodes }: Plan): number => spec.samples ?? usualStops(system.pathFrom(ground), nodes);

  function tables(found: Plan, [sums]: readonly Float64Array[], doubts = 0): NumberTables {
    const { nodes } = found;
    const { logRatios: chained, lags } = chainRatios(nodes, sums);
    const placeOf = (wantedCoupling: number): number => nodes.findIndex(({ coupling }) => coupling === wantedCoupling);
    const series = halved.length > 0 ? seriesOf(halved.map((coupling) => chained[placeOf(coupling)])) : undefined;
    const logRatios = chained.map((log) => log + (series ? series.rest + doubts * series.doubt : 0));
    return {
      values: [
        {
          groundEnergy: found.groundEnergy,
          ...(series && { incrementRatio: series.ratio, extrapolatedShare: logRatios[0] / logRatios[placeOf(unit)] }),
        },
      ],
      ratios: energies.map((totalEnergy, k) => ({
        totalEnergy,
        logRatio: logRatios[placeOf(wanted[k])],
        hysteresis: lags[placeOf(wanted[k])],
      })),
      chain: nodes
        .map(({ coupling }, k) => ({ coupling: coupling / unit, logRatio: logRatios[k], hysteresis: lags[k] }))
        .filter(({ coupling }) => coupling > 0),
      thermodynamics: thermalRows(system, found, logRatios, reported),
    };
  }

  const sample = { coupling: 0, stepSize: 1, stride: 1, shift: 0 };
  const sizing = chainTally(
    system.pathFrom(0),
    Array(Math.ceil(6 * Math.sqrt(walkers.freedom))).fill(sample),
    spec.samples ?? 64,
  ).task({});
  const columns = { logRatio: "1", hysteresis: "1" };
  return summedStudy<Plan>({
    units: {
      "values.groundEnergy": names.energy,
      ...tableUnits("ratios", { totalEnergy: names.energy, ...columns }),
      ...tableUnits("chain", { coupling: "1", ...columns }),
      ...(reported.length > 0 && tableUnits("thermodynamics", thermalUnits(system))),
      ...(halved.length > 0 && { "values.incrementRatio": "1", "values.extrapolatedShare": "1" }),
    },
    ...{
      workUnit: model.workUnit,
      sizing,
      expectedSeconds: sizing.seconds,
      memoryAdvice: "Lower method.samples, or choose a smaller model.",
    },
    keyColumns: ["temperature", "totalEnergy", "coupling"],
    *pilot() {
      for (let groundEnergy = spec.groundEnergy ?? boltzmann * (yield* findGround(system)); ; ) {
        const ground = groundEnergy / boltzmann;
        const nodes = yield* layNodes(system.pathFrom(ground), { couplings, temperatures: reported });
        if (typeof nodes !== "number") return { groundEnergy, ground, nodes };
        groundEnergy -= boltzmann * nodes;
        if (spec.groundEnergy !== undefined)
          throw jobError(
            "method.groundEnergy",
            `is too high for these temperatures: the energy ${groundEnergy.toPrecision(6)} came up. Lower it, or remove it.`,
          );
      }
    },
    tallies: (found) => [chainTally(system.pathFrom(found.ground), found.nodes, stopsOf(found))],
    tables,
    shiftedTables: (found, sums) => tables(found, sums, 1),
    judge: (_, estimates) => [
      ...lagWarnings(estimates.chain, () => 1, walkers.freedom, "coupling", "samples"),
      ...edgeWarnings(estimates),
      ...gapWarnings(estimates),
    ],
    settings: (found) => ({
      samples: stopsOf(found),
      ...(reference !== "harmonic" && { groundEnergy: found.groundEnergy }),
    }),
  });
}
