// The lines of sublimation, melting and boiling, from partitions at several densities of each phase.
import * as z from "zod";
import type { EstimateTables, NumberTables } from "../../analysis/tables.js";
import { doubleTangent, type Isotherm, triplePoint } from "../../analysis/tangents.js";
import { keys } from "../../input/fields.js";
import type { BodyModel } from "../../models/bodies/body-model.js";
import type { PopulationModel } from "../../models/population-model.js";
import { perItem } from "../../models/units.js";
import type { Warning } from "../../result.js";
import { tableUnits } from "../protocol.js";

const listOf = (least: number): z.ZodOptional<z.ZodArray<z.ZodNumber>> =>
  z
    .array(z.number().min(1e-12).max(1e6))
    .min(least)
    .max(64)
    .refine((all) => new Set(all).size === all.length, "must all differ")
    .optional();

export const densitiesKey = keys({
  /** Of the crystal, in its cage. */
  solid: listOf(3),
  /** Of the liquid. */
  liquid: listOf(3),
  /** Of the vapour, whose first two virial terms are fitted. */
  vapor: listOf(1),
}).refine((given) => Object.values(given).filter(Boolean).length >= 2, "must name two phases or more");

export type Densities = z.output<typeof densitiesKey>;

/** In the order of the column `phase`. */
export const phaseNames = ["vapor", "liquid", "solid"] as const;

const lines = [
  { name: "sublimation", phases: [2, 0] },
  { name: "melting", phases: [2, 1] },
  { name: "boiling", phases: [1, 0] },
] as const;

export type LineColumn = `${(typeof lines)[number]["name"]}${"Pressure" | "Heat" | "Volume"}`;

const linesOf = (densities: Densities): (typeof lines)[number][] =>
  lines.filter(({ phases }) => phases.every((phase) => densities[phaseNames[phase]]));

export function lineUnits(densities: Densities, { names, walkers }: PopulationModel): Record<string, string> {
  const { pressure, volume } = walkers.observablesAt(0).units;
  const columns = linesOf(densities).flatMap(({ name }) => [
    [`${name}Pressure`, pressure],
    [`${name}Heat`, perItem(names.energy, names)],
    [`${name}Volume`, volume],
  ]);
  return {
    ...tableUnits("coexistence", { temperature: names.temperature, ...Object.fromEntries(columns) }),
    ...(linesOf(densities).length === 3 && {
      "values.tripleTemperature": names.temperature,
      "values.triplePressure": pressure,
    }),
  };
}

export function lineTables(
  densities: Densities,
  rows: readonly Record<string, number>[],
  { boltzmann, pressureUnit = 1, hasExactPressure }: Partial<BodyModel> & PopulationModel,
): NumberTables {
  const coexistence = [...new Set(rows.map((row) => row.temperature))].map((temperature): Record<string, number> => {
    const isothermOf = (phase: number): Isotherm => ({
      thermalEnergy: boltzmann * temperature,
      isVapor: phase === 0,
      points: rows
        .filter((row) => row.phase === phase && row.temperature === temperature)
        .map(({ numberDensity, excessFreeEnergy, energy, pressure }) => ({
          density: numberDensity,
          excessFreeEnergy,
          energy,
          pressure: hasExactPressure ? pressure * pressureUnit : undefined,
        })),
    });
    const cells = linesOf(densities).flatMap(({ name, phases }) => {
      const { pressure, latentHeat, volumeChange } = doubleTangent(isothermOf(phases[0]), isothermOf(phases[1]));
      return [
        [`${name}Pressure`, pressure / pressureUnit],
        [`${name}Heat`, latentHeat],
        [`${name}Volume`, volumeChange],
      ];
    });
    return { temperature, ...Object.fromEntries(cells) };
  });
  const triple = triplePoint(
    coexistence.map((row) => ({
      temperature: row.temperature,
      sublimation: row.sublimationPressure,
      boiling: row.boilingPressure,
    })),
  );
  return {
    coexistence,
    values:
      linesOf(densities).length === 3
        ? [{ tripleTemperature: triple.temperature, triplePressure: triple.pressure }]
        : [],
  };
}

export function lineWarnings(densities: Densities, { coexistence, values }: EstimateTables): Warning[] {
  const isFound = (cell: EstimateTables[string][0][string]): boolean =>
    typeof cell === "object" && Number.isFinite(cell.value);
  const lost = linesOf(densities).find(({ name }) => !coexistence.some((row) => isFound(row[`${name}Pressure`])));
  if (lost)
    return [
      {
        code: "no-transition",
        message: `No tangent for ${lost.name} touches both phases within method.densities, at any temperature. Widen them.`,
      },
    ];
  if (linesOf(densities).length < 3 || isFound(values[0].tripleTemperature)) return [];
  return [
    {
      code: "no-transition",
      message:
        "The lines do not cross between two of the temperatures, so there is no triple point. Widen method.temperature or method.densities.",
    },
  ];
}
