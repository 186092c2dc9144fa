// What the samplers give, and how it is shown.
import { doubledRank, pooled, quantile } from "../../analysis/convergence.js";
import type { StoredResult } from "../../formats/result-file.js";
import type { Estimate, NumericArray, ThermodynamicsRow } from "../../result.js";
import type { Presentation } from "../presentation.js";
import { spreadOver } from "./evidence.js";

type Columns<Name extends string> = Record<Name, Estimate>;
type Keyed<Row> = ({ temperature: number } & Row)[];

type Rates = Columns<"acceptance" | "acceptanceProbability" | "hamiltonianError" | "divergences" | "gradientsPerDraw">;
/** These need eight draws in each chain. */
type Worth = Partial<Columns<"smallestEss" | "largestRhat" | "essPerGradient">> & Columns<"draws">;

export type DrawOutcome<Moves = Rates> = {
  values: Moves &
    Worth &
    Partial<Omit<ThermodynamicsRow, "temperature" | "targetPressure" | "crystalField" | "energy" | "heatCapacity">>;
  tables: {
    thermodynamics: ThermodynamicsRow[];
    summary: Keyed<
      { index: number } & Columns<"mean" | "deviation"> & Partial<Columns<"ess" | "tailEss" | "meanEss" | "rhat">>
    >;
    diagnostics: Keyed<Moves & Worth & Partial<Columns<"stepSize" | "energyEss">>>;
    chances?: Keyed<{ chance: number; acceptance: Estimate }>;
    density?: Keyed<
      { position?: number; modulus?: number; density: Estimate } & Partial<Columns<"exactDensity" | "limitDensity">>
    >;
  };
  arrays: { positions: NumericArray } & Partial<
    Record<"draws" | "energies" | "inverseMetric" | "cell" | "dihedrals", NumericArray>
  >;
};

const [shownCoordinates, shownChains, tracePoints, marginalBins, rankBins] = [5, 8, 200, 30, 20];

/** By quantity and chain: the energy, and the first coordinates. A scan shows its first point. */
function seriesOf({ arrays }: StoredResult): [string, Float64Array[]][] {
  const [draws, energies] = ["draws", "energies"].map((name) => arrays[name] ?? arrays[`${name}.0`]);
  const [chains = 0, length = 0, dimension = 0] = draws?.shape ?? [];
  if (!draws || !energies || length < 8 || draws.data.length !== chains * length * dimension) return [];
  const byChain = (data: ArrayLike<number>, width: number, k: number): Float64Array[] =>
    Array.from({ length: Math.min(chains, shownChains) }, (_, chain) =>
      Float64Array.from({ length }, (_, draw) => data[(chain * length + draw) * width + k]),
    );
  const coordinates = Array.from(
    { length: Math.min(dimension, shownCoordinates) },
    (_, k): [string, Float64Array[]] => [`x[${k}]`, byChain(draws.data, dimension, k)],
  );
  return [["energy", byChain(energies.data, 1, 0)], ...coordinates];
}

/** The share of the values in each bin, given as a number from 0 to 1. */
function sharesOf(places: Float64Array, bins: number): number[] {
  const shares = Array<number>(bins).fill(0);
  for (const place of places)
    if (place >= 0 && place <= 1) shares[Math.min(Math.floor(place * bins), bins - 1)] += 1 / places.length;
  return shares;
}

function drawTables(result: StoredResult): StoredResult["tables"] {
  const tables: Record<"traces" | "marginals" | "ranks", NonNullable<StoredResult["tables"][string]>> = {
    traces: [],
    marginals: [],
    ranks: [],
  };
  for (const [name, chains] of seriesOf(result)) {
    const sorted = pooled(chains).sort();
    const [low, high] = [quantile(sorted, 0.002), quantile(sorted, 0.998)];
    for (const [index, values] of chains.entries()) {
      const chain = index + 1;
      for (const [draw, value] of spreadOver([...values.entries()], tracePoints))
        tables.traces.push({ chain, draw, [name]: { value } });
      const width = (high - low) / marginalBins;
      const marginal = sharesOf(
        values.map((value) => (value - low) / (high - low)),
        width > 0 ? marginalBins : 0,
      );
      for (const [bin, share] of marginal.entries())
        tables.marginals.push({
          chain,
          value: low + (bin + 0.5) * width,
          [`density of ${name}`]: { value: share / width },
        });
      const ranks = sharesOf(
        values.map((value) => (doubledRank(sorted, value) + 1) / (2 * sorted.length)),
        rankBins,
      );
      for (const [bin, share] of ranks.entries())
        tables.ranks.push({ chain, rank: (bin + 0.5) / rankBins, [`ranks of ${name}`]: { value: share * rankBins } });
    }
  }
  return tables;
}

export function drawPresentation(...papers: string[]): Presentation {
  const laws = [["density", "exactDensity", "limitDensity"]];
  return {
    plots: [
      { table: "summary", x: "index", y: ["mean", "deviation", ["ess", "tailEss"], "rhat"], scattered: true },
      { table: "diagnostics", x: "temperature", y: ["acceptance", "essPerGradient"] },
      { table: "chances", x: "chance", scattered: true },
      { table: "density", x: "position", y: laws },
      { table: "density", x: "modulus", y: laws },
      { table: "traces", x: "draw" },
      { table: "marginals", x: "value" },
      { table: "ranks", x: "rank", caption: "Chains that agree are level at 1." },
    ],
    derivedTables: drawTables,
    papers,
  };
}
