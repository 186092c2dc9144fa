// `monte-carlo` on hard spheres: independent chains at one density.
import { addSums } from "../../analysis/jackknife.js";
import type { SphereModel } from "../../models/spheres/hard-spheres.js";
import { type Protocol, tableUnits } from "../protocol.js";
import { refuseKeys } from "../samplers/keys.js";
import { summedStudy } from "../summed-study.js";
import { type ChainReply, chainTask, firstSteps, type SphereChain, Sum, usesEventChains } from "./chain-task.js";
import { requireOnly, type SphereSpec, temperaturesOf, unitsIn } from "./keys.js";
import { chainWarnings, meanOf, movesOf, type Settled, settleAll, talliesOf } from "./settling.js";

export function planPressure(spec: SphereSpec & { replicas?: number }, model: SphereModel): Protocol {
  requireOnly(spec, [
    "temperature",
    "replicas",
    "moves",
    "stepSize",
    "sweeps",
    "equilibrationSweeps",
    "sweepsPerMeasurement",
  ]);
  const { replicas = 2 } = spec;
  const { dimension, density, packingFraction, size, crystal } = model;
  const chain: SphereChain = { model, keys: spec };
  if (usesEventChains(chain)) refuseKeys(spec, ["stepSize"], 'is for the moves "metropolis"');
  const chains = Array<SphereChain>(replicas).fill(chain);
  const { temperature, energy, entropy, pressure, volume } = unitsIn(dimension);
  const sizing = chainTask(chain, firstSteps(chain), { sweeps: 1000, segments: 1 }, {});
  return summedStudy<Settled[]>({
    units: {
      ...tableUnits("thermodynamics", {
        ...{
          temperature,
          energy,
          heatCapacity: entropy,
          pressure,
          volume,
          compressibilityFactor: "1",
          contactValue: "1",
        },
        ...(crystal && { meanSquareDisplacement: "σ²" }),
      }),
      "arrays.positions": "σ",
    },
    ...{ sizing, expectedSeconds: replicas * sizing.seconds, chained: true, keyColumns: ["temperature"] },
    memoryAdvice: "Lower model.count or method.replicas.",
    pilot: () => settleAll(chains),
    tallies: (settled) => talliesOf(chains, settled),
    tables(_, sums) {
      const all = new Float64Array(Sum.width);
      for (const each of sums) addSums(all, each);
      const excess = meanOf(all, Sum.excessPressure);
      return {
        thermodynamics: temperaturesOf(spec).map((each) => ({
          ...{
            temperature: each,
            energy: 0,
            heatCapacity: 0,
            pressure: each * density * (1 + excess),
            volume: 1 / density,
          },
          compressibilityFactor: 1 + excess,
          contactValue: excess / (2 ** (dimension - 1) * packingFraction),
          meanSquareDisplacement: crystal && meanOf(all, Sum.spread),
        })),
      };
    },
    judge: (settled, _, series) => chainWarnings(chains, settled, series),
    arraysOf: ({ positions }: ChainReply) => ({ positions: { shape: [size, dimension], data: positions } }),
    settings: () => ({ temperature: spec.temperature ?? 1, replicas, moves: movesOf(chain) }),
  });
}
