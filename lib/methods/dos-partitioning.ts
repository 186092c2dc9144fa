// Absolute free energies by halving the density of states, in a cage for a crystal (Do and Wheatley 2013).
import * as z from "zod";
import { sum } from "../analysis/jackknife.js";
import { joinTables, type NumberTables } from "../analysis/tables.js";
import { jobError } from "../errors.js";
import { keys, listValues, temperatures, whole } from "../input/fields.js";
import type { Model } from "../models/index.js";
import type { OscillatorModel } from "../models/surfaces/oscillators.js";
import type { Estimate, None, ThermodynamicsRow } from "../result.js";
import { cageConstants, cageValueNames } from "./dos/cage-constant.js";
import { type Levels, partitionOf, partitionTask, poolDescents, search, tallyOf } from "./dos/descent.js";
import { lagWarnings } from "./dos/hysteresis.js";
import { densityRows, thermalRows, thermalUnits } from "./dos/partition-tables.js";
import { cageWarnings, levelWarnings, searchWarnings } from "./dos/partition-warnings.js";
import { densitiesKey, type LineColumn, lineTables, lineUnits, lineWarnings } from "./dos/phase-lines.js";
import { type Request, subjectOf, usualCone, type Work, workOn } from "./dos/subjects.js";
import { together } from "./pilots.js";
import { type Presentation, papers } from "./presentation.js";
import { type Protocol, tableUnits } from "./protocol.js";
import { withSampler } from "./sampler.js";
import { refuseKeys } from "./samplers/keys.js";
import { type Sums, summedStudy } from "./summed-study.js";

const usualLimit = 0.75;

export const schema = keys({
  /** Halves the states again and again, from infinite temperature down. */
  type: z.literal("dos-partitioning"),
  /** Where results are reported. */
  temperature: temperatures,
  /** Keeps a crystal: no vector between neighbours changes by more than this share of its length. `true` is 0.75. */
  cage: z
    .union([z.boolean(), z.number().min(0.1).max(1)], { error: "true, false or a number from 0.1 to 1" })
    .optional(),
  /** How the cage's own constant is found; by default through the Wigner-Seitz cells of a lattice. */
  cageRoute: z.enum(["cells", "direct", "both"]).optional(),
  /** For molecules in a cage: how far they may turn, in degrees; by default 40. */
  cone: z.number().min(1).max(90).optional(),
  /** By phase, in place of the model's own. They give the lines where phases coexist. */
  densities: densitiesKey.optional(),
  /** What keeps walkers near the lowest boundary: a slope, or a factor of 4 at each. */
  weight: z.enum(["continuous", "stepwise"]).default("continuous"),
  /** At each level, on the way down and again on the way up. */
  sweeps: whole(8, 2 ** 30).optional(),
  /** At each level, while its boundary is found. */
  searchSweeps: whole(8, 2 ** 20).optional(),
});

export const needs = ["walkers"];

export const presentation: Presentation = {
  plots: [
    {
      table: "densityOfStates",
      x: "totalEnergy",
      by: [],
      caption: "The states of each slice, of which the lowest are the narrowest.",
    },
    { table: "coexistence", x: "temperature" },
  ],
  papers: [papers.do],
};

type Place = { phase?: number; numberDensity?: number };

export type Outcome = {
  values: Partial<
    Record<
      | `log${"CageFraction" | "CageFractionDirect" | "CagedCells" | "CelledCage"}`
      | `triple${"Temperature" | "Pressure"}`,
      Estimate
    >
  >;
  tables: {
    thermodynamics: (ThermodynamicsRow &
      Place & { hysteresis: Estimate; excessFreeEnergy?: Estimate; cageContact?: Estimate })[];
    densityOfStates?: { totalEnergy: number; upperEnergy?: number; logCount: Estimate }[];
    coexistence?: ({ temperature: number } & Partial<Record<LineColumn, Estimate>>)[];
  };
  arrays: None;
};

function protocolOf({ subjects, cage }: Work, request: Request): Protocol {
  const { densities, limit } = request;
  const descents = [...subjects, ...(cage?.descents ?? [])];
  const { model } = subjects[0];
  const { energy } = model.names;
  const sizings = descents.map((descent) => partitionTask(descent, 100, undefined, {}));
  const volume = model.walkers.observablesAt(model.walkers.field).units.volume;

  function tables(found: Levels[], sums: Sums): NumberTables {
    const constants = cage && cageConstants(model.size, cage.route, sums.slice(subjects.length));
    const partitions = subjects.map((_, k) => partitionOf(sums[k]));
    const thermodynamics = subjects.flatMap((subject, k) =>
      thermalRows(subject, partitions[k], subject.logOrientations === undefined ? 0 : constants?.logCageFraction).map(
        (row) => ({ ...subject.place, ...row }),
      ),
    );
    const { values = [], ...more } = densities
      ? lineTables(densities, thermodynamics, model)
      : { densityOfStates: densityRows(subjects[0], found[0], partitions[0]) };
    const cageLags = sums
      .slice(subjects.length)
      .map((each) => ({ cage: limit, hysteresis: partitionOf(each).lags.at(-1) }));
    return joinTables([{ thermodynamics, cageLags, values: [{ ...constants, ...values[0] }] }, more]);
  }

  return summedStudy<Levels[]>({
    units: {
      ...tableUnits(
        "thermodynamics",
        Object.assign(densities ? { phase: "1", numberDensity: `1/(${volume})` } : {}, ...subjects.map(thermalUnits)),
      ),
      ...(densities
        ? lineUnits(densities, model)
        : tableUnits("densityOfStates", { totalEnergy: energy, upperEnergy: energy, logCount: "1" })),
      ...Object.fromEntries((cage ? cageValueNames(cage.route) : []).map((name) => [`values.${name}`, "1"])),
    },
    ...{
      workUnit: model.workUnit,
      sizing: sizings[0],
      expectedSeconds: 2 * sum(sizings.map(({ seconds }) => seconds)),
    },
    memoryAdvice: "Choose a smaller model, or fewer temperatures.",
    keyColumns: ["temperature", "phase", "numberDensity", "totalEnergy", "upperEnergy", "cage"],
    pilot: () => together(descents.map(search)),
    tallies: (found) => descents.map((descent, k) => tallyOf(descent, found[k])),
    pool: poolDescents,
    tables,
    judge: (found, estimates) => [
      ...searchWarnings(descents, found),
      ...levelWarnings(estimates),
      ...lagWarnings(
        estimates.thermodynamics,
        (row) => (model.boltzmann * Number(row.temperature)) / model.size,
        model.walkers.freedom,
        "temperature",
        "sweeps",
      ),
      ...lagWarnings(estimates.cageLags.splice(0), () => 1, 3 * model.size, "cage", "sweeps"),
      ...cageWarnings(estimates),
      ...(densities ? lineWarnings(densities, estimates) : []),
      ...model.warningsAt(Math.min(...request.temperatures)),
    ],
    settings: (found) => ({
      ...(cage && { cage: limit, cageRoute: cage.route }),
      ...(cage && model.noun === "molecules" && { cone: request.cone ?? usualCone }),
      ...(found.length === 1 && { sweeps: found[0].sweeps }),
    }),
  });
}

export async function plan(spec: z.output<typeof schema>, model: Model | OscillatorModel): Promise<Protocol> {
  const { cage = spec.densities?.solid !== undefined, densities } = spec;
  if (densities && Boolean(cage) !== (densities.solid !== undefined))
    throw jobError("method.cage", "goes with method.densities.solid, and only with it. Remove it.");
  if (!cage) refuseKeys(spec, ["cageRoute", "cone"], "needs method.cage");
  if (model.samples > 1)
    throw jobError(
      "model.samples",
      "must be 1 for dos-partitioning, whose levels are those of one sample. Scan model.disorderSeed.",
    );
  const request = {
    ...spec,
    temperatures: [...new Set(listValues(spec.temperature))],
    limit: cage === true ? usualLimit : cage || undefined,
  };
  if ("oscillators" in model || (model.capability !== "surface" && !("molecular" in model)))
    return protocolOf(await workOn(model, request), request);
  refuseKeys(spec, ["cage", "densities"], "is for atoms and rigid molecules");
  const moves = { temperature: spec.temperature, sampler: "monte-carlo" } as const;
  const protocol = withSampler(model, moves, {}, (sampled) =>
    protocolOf({ subjects: [subjectOf(sampled, request)] }, request),
  );
  // The sampler's own settings are not keys of this method.
  return { ...protocol, settings: (tuning) => ({ sweeps: Reflect.get(protocol.settings(tuning), "sweeps") }) };
}
