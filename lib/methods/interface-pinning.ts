// The difference in chemical potential between a crystal and its melt, from the force that holds their
// interfaces in place (Pedersen 2013).
import * as z from "zod";
import { fitPolynomial } from "../analysis/fits.js";
import { mean, sum } from "../analysis/jackknife.js";
import { type EstimateTables, joinTables, type NumberTables } from "../analysis/tables.js";
import { jobError } from "../errors.js";
import { widthsOf } from "../formats/cell-vectors.js";
import { keys, listValues, pressures, temperatures, whole } from "../input/fields.js";
import type { GradientModel } from "../models/gradient-model.js";
import type { Estimate, Row, Warning } from "../result.js";
import { chooseBarostat } from "./atom-keys.js";
import { timeKey } from "./dynamics-task.js";
import { stateText } from "./dynamics-tuning.js";
import { lineTables, lineUnits, lineWarnings, slopeUnit } from "./phases/coexistence-line.js";
import { type ShownArrays, type Summaries, studyProtocol } from "./phases/experiments.js";
import { thermalEnergy } from "./phases/phase.js";
import { settlingWarnings } from "./phases/settling.js";
import { requirePhase, requirePure, stateUnits } from "./phases/switching-keys.js";
import { lostRepeatWarnings } from "./phases/watch.js";
import { together } from "./pilots.js";
import { interfaceMode, pinningExperiments, pinningFindings } from "./pinning/measuring.js";
import { nearCoexistence, type PinningPlan, planPinning } from "./pinning/newton.js";
import type { Recipe, TwoPhases } from "./pinning/two-phases.js";
import { strongestWave } from "./pinning/wave.js";
import { type Presentation, papers } from "./presentation.js";
import { type Protocol, tableUnits } from "./protocol.js";

export const schema = keys({
  /** The difference in chemical potential of a crystal and its melt in contact. */
  type: z.literal("interface-pinning"),
  /** Each is paired with each pressure. */
  temperature: temperatures,
  /** Held along z. */
  pressure: pressures,
  /** Then that key only says where to start. */
  solveFor: z.enum(["pressure", "temperature"]).optional(),
  /** Anchors of the bias. Three or more also give G(Q). */
  windows: whole(1, 64).default(2),
  /** κ of the bias. */
  stiffness: z.number().min(1e-9).max(1e9).optional(),
  /** The share of crystal that the middle anchor stands for. */
  solidShare: z.number().min(0.2).max(0.8).default(0.5),
  /** The length of a step. */
  timestep: timeKey.optional(),
});

export const needs = ["gradient"];

export const presentation: Presentation = {
  plots: [
    { table: "windows", x: "anchor", y: ["windowDifference", ["solidShare", "solidShareByEnthalpy"]] },
    { table: "profile", x: "amplitude", caption: "G(Q), by MBAR." },
    { table: "autocorrelation", x: "time", caption: "Of the pinned order parameter." },
    { table: "iterations", x: "iteration", by: [], scattered: true },
  ],
  papers: [papers.pedersen],
};

type OfEach<Name extends string> = `${"solid" | "liquid"}${Name}`;
type Columns = Partial<
  Record<
    | "chemicalPotentialDifference"
    | "coexistencePressure"
    | "transitionTemperature"
    | "correctedPressure"
    | "tailPressure"
    | "slope"
    | "entropyDifference"
    | OfEach<"Volume" | "Energy" | "IsomorphExponent" | "IsomorphCorrelation">,
    Estimate
  >
>;
type Details = "bias" | "windows" | "autocorrelation" | "profile" | "iterations" | "clapeyron" | "lineFit";

export type Outcome = {
  /** For one state. */
  values: Columns;
  tables: {
    pinning?: ({ temperature: number; targetPressure: number; integratedDifference?: Estimate } & Columns)[];
  } & Partial<Record<Details, Row[]>>;
  arrays: ShownArrays;
};

type Spec = z.output<typeof schema>;

function unitsOf({ solveFor }: Spec, model: GradientModel, count: number): Record<string, string> {
  const { energy, length, time, temperature, pressure } = model.units.names;
  const perAtom = `${energy}/atom`;
  const ofEach = (name: string, unit: string): Record<string, string> => ({
    [`solid${name}`]: unit,
    [`liquid${name}`]: unit,
  });
  const hasTail = model.omittedPressure !== undefined;
  const columns = {
    chemicalPotentialDifference: perAtom,
    ...(solveFor === "pressure" && { coexistencePressure: pressure }),
    ...(solveFor === "temperature" && { transitionTemperature: temperature }),
    ...(solveFor && { slope: slopeUnit(model), ...(hasTail && { correctedPressure: pressure }) }),
    ...(hasTail && { tailPressure: pressure }),
    entropyDifference: "k_B/atom",
    ...ofEach("Volume", `${length}³/atom`),
    ...ofEach("Energy", perAtom),
    ...ofEach("IsomorphExponent", "1"),
    ...ofEach("IsomorphCorrelation", "1"),
  };
  const state = stateUnits(model, true);
  return {
    ...(count === 1
      ? Object.fromEntries(Object.entries(columns).map(([name, unit]) => [`values.${name}`, unit]))
      : solveFor && lineUnits(model)),
    ...tableUnits("pinning", {
      ...state,
      ...columns,
      ...(count > 1 && !solveFor && { integratedDifference: perAtom }),
    }),
    ...tableUnits("bias", {
      ...state,
      stiffness: energy,
      timestep: time,
      timestepCorrection: perAtom,
      ...ofEach("Amplitude", "1"),
      amplitudeVariance: "1",
      relaxationTime: time,
    }),
    ...tableUnits("windows", {
      ...state,
      anchor: "1",
      meanAmplitude: "1",
      windowDifference: perAtom,
      solidShare: "1",
      solidShareByEnthalpy: "1",
    }),
    ...tableUnits("autocorrelation", { ...state, time, correlation: "1" }),
    ...tableUnits("profile", { ...state, amplitude: "1", totalGibbsEnergy: energy }),
    ...(solveFor && tableUnits("iterations", { iteration: "1", ...state, roughDifference: perAtom })),
  };
}

/** Along an isotherm or an isobar: Δμ from a fit of up to third degree to Δv or Δs, at the level that agrees best. */
function integratedDifferences(model: GradientModel, rows: readonly Record<string, number>[]): number[] {
  const isSame = (column: string): boolean => rows.every((row) => row[column] === rows[0][column]);
  if (isSame("temperature") === isSame("targetPressure")) return [];
  const isIsotherm = isSame("temperature");
  const along = rows.map((row) => (isIsotherm ? row.targetPressure : row.temperature));
  const offsets = along.map((value) => value - mean(along));
  const slopes = rows.map((row) =>
    isIsotherm
      ? (row.solidVolume - row.liquidVolume) * model.units.pressure
      : -row.entropyDifference * model.units.boltzmann,
  );
  const fit = fitPolynomial(offsets, slopes, Math.min(rows.length - 1, 3));
  const integrals = offsets.map((offset) =>
    sum(fit.map((coefficient, power) => (coefficient * offset ** (power + 1)) / (power + 1))),
  );
  const level = mean(rows.map((row, k) => row.chemicalPotentialDifference - integrals[k]));
  return integrals.map((integral) => integral + level);
}

function tablesOf(spec: Spec, recipe: Recipe, plans: readonly PinningPlan[], summaries: Summaries): NumberTables {
  const found = plans.flatMap(({ prepared }, k) =>
    prepared ? [{ prepared, ...pinningFindings(String(k), recipe, prepared, summaries, spec.solveFor) }] : [],
  );
  const rows = found.map(({ prepared: { crystal }, columns }) => ({
    temperature: crystal.state.temperature,
    targetPressure: Number(crystal.state.pressure),
    ...columns,
  }));
  const integrated = spec.solveFor ? [] : integratedDifferences(recipe.solid.model, rows);
  const iterations = plans.flatMap((each) =>
    each.iterations.map(({ state, difference }, k) => ({
      iteration: k + 1,
      temperature: state.temperature,
      targetPressure: state.pressure,
      roughDifference: difference,
    })),
  );
  const points = spec.solveFor ? found.map(({ reached, columns }) => ({ ...reached, slope: columns.slope })) : [];
  return joinTables([
    { pinning: rows.map((row, k) => ({ ...row, integratedDifference: integrated[k] })), iterations },
    { values: plans.length === 1 ? found.map(({ columns }) => columns) : [] },
    lineTables(points),
    ...found.map(({ tables }) => tables),
  ]);
}

/** Q can also fall because the crystal bends, or stay up while it is full of liquid; the enthalpy would show that. */
function interfaceWarnings(recipe: Recipe, { crystal, windows }: TwoPhases, rows: EstimateTables[string]): Warning[] {
  const where = stateText(crystal.state);
  const shares = rows.map((row) =>
    [row.solidShare, row.solidShareByEnthalpy].map((cell) => (typeof cell === "object" ? cell.value : Number.NaN)),
  );
  const odd = shares.find(([share, byEnthalpy]) => share < 0.12 || share > 0.88 || Math.abs(share - byEnthalpy) > 0.2);
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const warnings: Warning[] = [];
  if (odd)
    warnings.push({
      code: "phase-changed",
      message: `The pinned cell ${where} is not one slab of each phase: its order says ${percent(odd[0])} crystal, and its enthalpy ${percent(odd[1])}. Use a larger cell, at least six lattice cells wide, or a state nearer to coexistence.`,
    });
  if (windows.some(({ isSteady }) => !isSteady))
    warnings.push({
      code: "not-equilibrated",
      message: `The interfaces ${where} were still moving when measuring began. Raise method.stiffness above ${recipe.stiffness ?? "its default"}, or use a smaller cell.`,
    });
  return warnings;
}

function warningsOf(
  spec: Spec,
  recipe: Recipe,
  plans: readonly PinningPlan[],
  summaries: Summaries,
  tables: EstimateTables,
): Warning[] {
  const [rows, windowRows] = [[...tables.pinning], [...(tables.windows ?? [])]];
  return plans.flatMap(({ prepared, warnings }, k) => {
    if (!prepared) return warnings;
    const { state } = prepared.crystal;
    const difference = rows.shift()?.chemicalPotentialDifference;
    const isFar =
      spec.solveFor &&
      typeof difference === "object" &&
      Math.abs(difference.value) > 4 * nearCoexistence * thermalEnergy(recipe.solid, state);
    const message = `The state ${stateText(state)} turned out too far from coexistence for the last step of Newton's method to be exact. Run again from the result.`;
    return [
      ...settlingWarnings(recipe.solid, prepared.crystal),
      ...settlingWarnings(recipe.liquid, prepared.melt),
      ...lostRepeatWarnings(recipe.solid, state, summaries[`${k} solid`]),
      ...lostRepeatWarnings(recipe.liquid, state, summaries[`${k} liquid`]),
      ...interfaceWarnings(recipe, prepared, windowRows.splice(0, prepared.windows.length)),
      ...(isFar ? [{ code: "target-not-reached" as const, message }] : []),
    ];
  });
}

export function plan(spec: Spec, model: GradientModel): Protocol {
  chooseBarostat(model, spec, "z");
  requirePhase({ model, isSolid: true });
  requirePure(model, spec.type);
  if (model.uhlenbeckFord)
    throw jobError(
      "model.potential",
      'cannot be "uhlenbeck-ford" for interface-pinning: it grows with the temperature, so heat cannot melt half the cell.',
    );
  const recipe: Recipe = {
    solid: { model, isSolid: true, name: "crystal", barostat: "per-axis" },
    liquid: { model, isSolid: false, name: "liquid", barostat: "z" },
    wave: strongestWave(model),
    timestep: spec.timestep,
    stiffness: spec.stiffness,
    fraction: spec.solidShare,
  };
  const [, , height] = widthsOf(model.cell);
  if (height < 1.5 * Math.max(...widthsOf(model.cell).slice(0, 2)) || height < 8 * model.bondLength)
    throw jobError(
      "model.structure",
      "must be at least 1.5 times as long along z as it is wide, and about 10 atoms long, so that the interfaces lie across z. Use cells such as [6, 6, 15].",
    );
  const [temperatureList, pressureList] = [spec.temperature, spec.pressure].map((given) => [
    ...new Set(listValues(given)),
  ]);
  if (spec.solveFor && (spec.solveFor === "pressure" ? pressureList : temperatureList).length > 1)
    throw jobError(
      `method.${spec.solveFor}`,
      `must be one number with solveFor "${spec.solveFor}", where it only says where to start.`,
    );
  const states = temperatureList.flatMap((temperature) => pressureList.map((pressure) => ({ temperature, pressure })));

  return studyProtocol<PinningPlan[]>({
    model,
    units: unitsOf(spec, model, states.length),
    repeats: 1,
    expectedSteps: states.length * (spec.windows + 1) * 6000,
    chained: true,
    slowMode: (plans, { bias }) =>
      interfaceMode(
        plans.flatMap(({ prepared }) => prepared ?? []),
        bias,
      ),
    pilot: () => together(states.map((state) => planPinning(recipe, state, spec.windows, spec.solveFor))),
    experiments: (plans) =>
      Object.assign({}, ...plans.map(({ prepared }, k) => prepared && pinningExperiments(String(k), recipe, prepared))),
    tables: (plans, summaries) => tablesOf(spec, recipe, plans, summaries),
    shown: ([{ prepared }]) => prepared && { phase: recipe.solid, start: prepared.windows[0].start },
    judge: (plans, summaries, tables) => [
      ...warningsOf(spec, recipe, plans, summaries, tables),
      ...lineWarnings(tables),
    ],
  });
}
