// The classical free energy of a harmonic crystal, from the determinant of its Hessian.
import { withSystem } from "./harness.js";

/** By Cholesky's method. Changes the matrix. */
function logDeterminant(matrix) {
  let total = 0;
  for (const [i, row] of matrix.entries()) {
    for (let j = 0; j <= i; j++) {
      let rest = row[j];
      for (let k = 0; k < j; k++) rest -= row[k] * matrix[j][k];
      row[j] = j < i ? rest / matrix[j][j] : Math.sqrt(rest);
    }
    total += 2 * Math.log(row[i]);
  }
  return total;
}

/**
 * Gives F/N as a function of T, for a model in reduced units whose atoms rest at their sites. One atom ranges
 * over the volume per atom, since moving further only renames the sites, and the others vibrate about it.
 */
export function harmonicFreeEnergy(model, options = {}) {
  return withSystem({ ...model, precision: "double" }, options, async (system) => {
    const { positions, cell } = await system.getState();
    const { energy } = await system.evaluate();
    const forcesWith = async (k, by) => {
      await system.setState({ positions: positions.map((value, index) => value + (index === k ? by : 0)) });
      return (await system.evaluate()).forces.slice(3);
    };
    const hessian = [];
    for (let k = 3; k < positions.length; k++) {
      const [less, more] = [await forcesWith(k, -1e-5), await forcesWith(k, 1e-5)];
      hessian.push(less.map((force, index) => (force - more[index]) / 2e-5));
    }
    const [count, logs] = [positions.length / 3, logDeterminant(hessian)];
    const volume = (cell[0] * cell[4] * cell[8]) / count;
    return (temperature) =>
      (energy + temperature * (logs / 2 - 1.5 * (count - 1) * Math.log(2 * Math.PI * temperature) - Math.log(volume))) /
      count;
  });
}
