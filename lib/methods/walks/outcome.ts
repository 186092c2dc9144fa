// What the methods with tabulated weights give, and how their reports show it.
import type { Estimate, FreeEnergyRow, ThermalTables } from "../../result.js";
import type { FinalStateArrays } from "../final-state.js";
import { type PlotPlan, thermalPlots } from "../presentation.js";

type Field = { targetPressure?: number; crystalField?: number };
type Transition = Partial<
  Record<
    | "peakTemperature"
    | "peakHeatCapacity"
    | "transitionTemperature"
    | "latentHeat"
    | "volumeChange"
    | "interfaceTension",
    Estimate
  >
>;
type AxisName =
  | "dihedralDistance"
  | "pathPosition"
  | `total${"Energy" | "Enthalpy" | "BondEnergy" | "Magnetization" | "Overlap" | "Occupancy" | "Volume" | "Crystallinity"}`;
/** The variables that the walk has. */
type Place = Partial<Record<AxisName, number>>;
type FreeEnergies = (Field & Place & { temperature: number; totalFreeEnergy: Estimate })[];

/** Only `thermodynamics`, `samples` and `reweighting` come for more than one disorder sample. */
export type WalkOutcome<Energy extends AxisName = "totalEnergy"> = {
  values: Transition & Record<"roundTrips" | "learningSweeps", Estimate>;
  tables: ThermalTables<FreeEnergyRow> & {
    reweighting: (Field & { temperature: number; effectiveSamples: Estimate })[];
    densityOfStates?: (Record<Energy, number> & { logCount: Estimate })[];
    jointDensityOfStates?: (Place & { logCount: Estimate })[];
    distribution?: (Field & Record<Energy | "temperature", number> & { probability: Estimate })[];
    transitions?: (Field & Transition)[];
    freeEnergyProfile?: FreeEnergies;
    freeEnergyMap?: FreeEnergies;
    histogram?: (Place & { visits: Estimate })[];
    walk?: ({ sweeps: number } & Partial<Record<AxisName, Estimate>>)[];
  };
  arrays: FinalStateArrays;
};

const energies = ["totalEnergy", "totalEnthalpy"];
const axes = [
  ...energies,
  "totalBondEnergy",
  "totalMagnetization",
  "totalOverlap",
  "totalOccupancy",
  "totalCrystallinity",
  "dihedralDistance",
  "pathPosition",
];

export const walkPlots: PlotPlan[] = [
  ...thermalPlots,
  ...energies.map((x) => ({ table: "densityOfStates", x, caption: "The density of states, ln g(E)." })),
  ...energies.map((x) => ({ table: "distribution", x, caption: "Canonical histograms." })),
  ...axes.map((x) => ({
    table: "histogram",
    x,
    caption: "The visits of the frozen run, which should be level over its range.",
  })),
  ...["dihedralDistance", "pathPosition"].map((x) => ({ table: "freeEnergyProfile", x })),
  { table: "walk", x: "sweeps", caption: "The round trips of one walker." },
  { table: "reweighting", x: "temperature", logY: true },
  { table: "jointDensityOfStates", x: "", colored: "logCount" },
  { table: "freeEnergyMap", x: "", colored: "totalFreeEnergy" },
];
