// The Uhlenbeck-Ford equation of state as a virial series, beside the measured one (Paula Leite et al. 2016).
import { fitPolynomial, polynomialAt } from "../analysis/fits.js";
import { measurements } from "../models/uhlenbeck-ford-data.js";
import { largestReducedDensity, uhlenbeckFordFluid } from "../models/uhlenbeck-ford-fluid.js";
import { type Findings, tableUnits } from "./protocol.js";

const densities = Array.from({ length: 20 * largestReducedDensity }, (_, k) => (k + 1) / 20);

export function seriesUnits(p: number, fittedOrder?: number): Record<string, string> {
  const columns = [
    ...["reducedDensity", "seriesPressure", "seriesFreeEnergy"],
    ...(p in measurements ? ["measuredPressure", "measuredFreeEnergy"] : []),
    ...(fittedOrder ? ["fittedPressure"] : []),
  ];
  return {
    ...tableUnits("equationOfState", Object.fromEntries(columns.map((column) => [column, "1"]))),
    ...(fittedOrder && tableUnits("fittedVirial", { order: "1", reducedCoefficient: "1" })),
  };
}

/**
 * With x = bρ: βbP = xZ = x + Σ B̃_n xⁿ and βF_ex/N = Σ B̃_n xⁿ⁻¹/(n − 1).
 * @param reduced the exact B̃_n, from n = 2 on
 */
export function seriesTables(p: number, reduced: readonly number[], fittedOrder?: number): Findings["tables"] {
  const exact = [1, ...reduced];
  const integrated = exact.map((coefficient, power) => (power === 0 ? 0 : coefficient / power));
  const measured = p in measurements ? densities.map((x) => uhlenbeckFordFluid(p, x, Number.POSITIVE_INFINITY)) : [];
  // The weights make it a fit to the relative residuals of Z.
  const fitted = fittedOrder
    ? fitPolynomial(
        densities,
        densities.map((x, k) => (measured[k].compressibility - polynomialAt(exact, x)) / x ** exact.length),
        fittedOrder - exact.length - 1,
        densities.map((x, k) => (x ** exact.length / measured[k].compressibility) ** 2),
      )
    : undefined;
  return {
    equationOfState: densities.map((x, k) => ({
      reducedDensity: x,
      seriesPressure: { value: x * polynomialAt(exact, x) },
      seriesFreeEnergy: { value: polynomialAt(integrated, x) },
      ...(measured[k] && {
        measuredPressure: { value: x * measured[k].compressibility, error: x * measured[k].compressibilityError },
        measuredFreeEnergy: { value: measured[k].freeEnergy, error: measured[k].error },
      }),
      ...(fitted && { fittedPressure: { value: x * polynomialAt([...exact, ...fitted], x) } }),
    })),
    ...(fitted && {
      fittedVirial: fitted.map((value, k) => ({ order: exact.length + k + 1, reducedCoefficient: { value } })),
    }),
  };
}
