// `free-energy` on hard spheres.
import { joinTables } from "../../analysis/tables.js";
import { jobError } from "../../errors.js";
import type { SphereModel } from "../../models/spheres/hard-spheres.js";
import { atInfiniteSize } from "../phases/finite-size.js";
import { type Protocol, tableUnits } from "../protocol.js";
import { refuseKeys } from "../samplers/keys.js";
import { summedStudy } from "../summed-study.js";
import { branchStudy, chainsOf, resized, solveAll } from "./branch-study.js";
import {
  crystalBranch,
  fluidBranch,
  idealGasOf,
  integrandUnits,
  logarithmicTermOf,
  type StatePoint,
  stateUnits,
  tetherOf,
} from "./branches.js";
import { requireOnly, type SphereSpec, sphereKeys, temperaturesOf, unitsIn } from "./keys.js";
import { type Settled, settleAll } from "./settling.js";

function rowOf(
  { density }: SphereModel,
  temperature: number,
  point: StatePoint,
  idealGas: number,
): Record<string, number> {
  const { excessFreeEnergy, compressibilityFactor } = point;
  const reduced = idealGas + excessFreeEnergy;
  return {
    ...{
      temperature,
      freeEnergy: temperature * reduced,
      excessFreeEnergy: temperature * excessFreeEnergy,
      entropy: -reduced,
    },
    ...{
      energy: 0,
      volume: 1 / density,
      pressure: temperature * density * compressibilityFactor,
      compressibilityFactor,
    },
    chemicalPotential: temperature * (reduced + compressibilityFactor),
  };
}

export function planFreeEnergy(spec: SphereSpec & { phase: "solid" | "fluid" }, given: SphereModel): Protocol {
  requireOnly(spec, ["phase", "temperature", "sizes", ...Object.keys(sphereKeys)]);
  const isSolid = spec.phase === "solid";
  if (isSolid && !given.crystal)
    throw jobError("model.lattice", 'is missing, and the phase "solid" needs its sites. Add it.');
  if (!isSolid) refuseKeys(spec, ["tether", "integrationPoints"], "is only for a solid");
  const model = isSolid ? given : given.changed({ lattice: undefined });
  const branches = resized(model, spec).map((each) =>
    each.crystal ? crystalBranch(each, each.crystal, spec) : fluidBranch(each, spec),
  );
  const sizes = branches.map((branch) => branch.model.size);
  const { temperature, energy, entropy, pressure, volume } = unitsIn(model.dimension);
  const columns = {
    ...{ temperature, freeEnergy: energy, excessFreeEnergy: energy, entropy, energy, volume, pressure },
    ...{ compressibilityFactor: "1", chemicalPotential: energy },
  };
  const limitOf = (points: readonly StatePoint[]): StatePoint =>
    atInfiniteSize(
      sizes,
      points.map((point, k) => ({
        ...point,
        excessFreeEnergy: point.excessFreeEnergy - logarithmicTermOf(branches[k].model),
      })),
    );
  return summedStudy<{ settled: Settled[] }>({
    ...branchStudy(
      branches,
      () => branches,
      (_, sums) => limitOf(solveAll(branches, sums).map(({ at }) => at(model.packingFraction))).excessFreeEnergy,
    ),
    units: {
      ...tableUnits("thermodynamics", columns),
      ...(spec.sizes && tableUnits("sizes", { ...columns, atoms: "1" })),
      ...(isSolid ? integrandUnits : stateUnits),
    },
    *pilot() {
      return { settled: yield* settleAll(chainsOf(branches)) };
    },
    tables(_, sums) {
      const solved = solveAll(branches, sums);
      const points = solved.map(({ at }) => at(model.packingFraction));
      const finite = (at: number): Record<string, number>[] =>
        branches.map(({ model: own }, k) => rowOf(own, at, points[k], idealGasOf(own)));
      const rows = temperaturesOf(spec).map((at) =>
        spec.sizes
          ? {
              thermodynamics: [rowOf(model, at, limitOf(points), Math.log(model.density) - 1)],
              sizes: finite(at).map((row, k) => ({ temperature: at, atoms: sizes[k], ...row })),
            }
          : { thermodynamics: finite(at), sizes: [] },
      );
      return joinTables([...rows, ...solved.map(({ tables }) => tables)]);
    },
    settings: () => ({ temperature: spec.temperature ?? 1, tether: model.crystal && tetherOf(model.crystal, spec) }),
  });
}
