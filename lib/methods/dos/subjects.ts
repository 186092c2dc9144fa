// What a job of partitioning works on: one model, or one for each density of each phase.
import { jobError } from "../../errors.js";
import { type BodyModel, type IdealState, isOfBodies } from "../../models/bodies/body-model.js";
import { cageSettings } from "../../models/cage.js";
import type { GradientModel } from "../../models/gradient-model.js";
import type { PopulationModel } from "../../models/population-model.js";
import type { OscillatorModel } from "../../models/surfaces/oscillators.js";
import { atomBodies } from "./atom-bodies.js";
import { type CageRoute, cageDescents } from "./cage-constant.js";
import type { Descent, DescentKeys } from "./descent.js";
import type { Subject } from "./partition-tables.js";
import { type Densities, phaseNames } from "./phase-lines.js";

export interface Request extends DescentKeys {
  temperatures: readonly number[];
  /** k, if there is a cage. */
  limit?: number;
  cageRoute?: CageRoute;
  cone?: number;
  densities?: Densities;
}

export interface Work {
  /** With `densities`, each has its key columns. */
  subjects: (Subject & { place?: { phase: number; numberDensity: number } })[];
  cage?: { route: CageRoute; descents: Descent[] };
}

export const usualCone = 40;

export function subjectOf(
  model: PopulationModel | BodyModel,
  { weight, sweeps, searchSweeps, temperatures }: Request,
): Subject {
  const counted: IdealState | undefined = model.isAnchored
    ? { logPartitionAt: () => model.logStateCount, kineticCapacity: 0 }
    : undefined;
  const ideal = isOfBodies(model) ? model.ideal : counted;
  const readings = model.walkers.observablesAt(model.walkers.field).sumCount;
  return {
    model,
    ideal,
    settings: ideal?.settings,
    ...{ weight, sweeps, searchSweeps },
    temperatures,
    readings,
    baseBeta: ideal ? 0 : 1 / Math.max(...temperatures),
  };
}

function caged(model: BodyModel, request: Request, limit: number): Required<Pick<Work, "cage">> & { subject: Subject } {
  if (!model.caging)
    throw jobError(
      "method.cage",
      "needs the sites of a crystal of one species: a lattice or a file of atoms, or linear rigid molecules.",
    );
  const { sites, cone } = model.caging;
  const { cageRoute: route = sites.cellReach ? "cells" : "direct" } = request;
  if (route !== "direct" && !sites.cellReach)
    throw jobError("method.cageRoute", 'must be "direct" for a structure from a file, whose cells may differ.');
  if (request.cone !== undefined && !cone) throw jobError("method.cone", "is for molecules that turn. Remove it.");
  const cage = cageSettings(sites, limit);
  const turning = cone?.(Math.cos((Math.PI / 180) * (request.cone ?? usualCone)));
  const free = subjectOf(model, request);
  const readings = free.readings + 1;
  return {
    subject: {
      ...free,
      readings,
      settings: { ...cage, ...turning?.settings, readings },
      logOrientations: turning?.logShare ?? 0,
    },
    cage: { route, descents: cageDescents(sites, cage, route, request) },
  };
}

/** Further out than this, an oscillator is once in e⁴⁰ at the hottest temperature. */
function wallOf({ oscillators: { quartic, dimension } }: OscillatorModel, hottest: number): number {
  const energy = (40 + dimension) * hottest;
  return Math.sqrt((2 * energy) / (1 + Math.sqrt(1 + 4 * quartic * energy)));
}

export async function workOn(
  model: GradientModel | OscillatorModel | PopulationModel | BodyModel,
  request: Request,
): Promise<Work> {
  const { limit, densities, temperatures } = request;
  const hottest = Math.max(...temperatures);
  const own =
    model.capability === "gradient"
      ? atomBodies(model, hottest)
      : model.capability === "surface"
        ? model.confined(wallOf(model, hottest))
        : model;
  if (limit === undefined && !densities) return { subjects: [subjectOf(own, request)] };
  if (!isOfBodies(own) || own.ideal.density === undefined)
    throw jobError(densities ? "method.densities" : "method.cage", "is for atoms and rigid molecules. Remove it.");

  const at = async (density: number, isCrystal: boolean): Promise<BodyModel> =>
    model.capability === "gradient" && densities
      ? atomBodies(await model.restructure({ density }), hottest)
      : (own.rebuilt?.(density, isCrystal) ?? own);
  const work: Work = { subjects: [] };
  const lists: Densities = densities ?? { solid: [own.ideal.density] };
  for (const [phase, name] of phaseNames.entries())
    for (const numberDensity of lists[name] ?? []) {
      const bodies = await at(numberDensity, name === "solid");
      const { subject, cage } =
        name === "solid" && limit
          ? caged(bodies, request, limit)
          : { subject: subjectOf(bodies, request), cage: undefined };
      work.cage ??= cage;
      work.subjects.push({ ...subject, place: densities && { phase, numberDensity } });
    }
  return work;
}
