// Why a chain of perturbations may not be trusted.
import type { EstimateTables } from "../../analysis/tables.js";
import type { Estimate, Warning } from "../../result.js";

/** Takes the column `edge` out of the table. The blocks may find states that the pilot did not. */
export function edgeWarnings(tables: EstimateTables): Warning[] {
  const cut = tables.thermodynamics.find(({ edge }) => (edge as Estimate).value > 2e-4);
  tables.thermodynamics = tables.thermodynamics.map(({ edge, ...row }) => row);
  const message = `At temperature ${cut?.temperature}, energies beyond the end of the chain matter. Add a lower one to method.energies, or use dos-partitioning.`;
  return cut ? [{ code: "poor-overlap", message }] : [];
}

export function gapWarnings({ chain }: EstimateTables): Warning[] {
  const broken = chain.find(
    ({ logRatio }) => !Number.isFinite((logRatio as Estimate).value + ((logRatio as Estimate).error ?? 0)),
  );
  const message = `Hardly any switch to λ = ${Number(broken?.coupling).toPrecision(4)} was accepted, so what lies beyond is unknown. Raise method.samples.`;
  return broken && chain.some(({ logRatio }) => Number.isFinite((logRatio as Estimate).error))
    ? [{ code: "poor-overlap", message }]
    : [];
}
