/** ln n!, which is ln Γ(n + 1), for whole and half-whole n from −½ on. */
export function logFactorial(n: number): number {
  if (n < 0) return Math.log(Math.PI) / 2;
  if (n < 20) return n === 0 ? 0 : Math.log(n) + logFactorial(n - 1);
  return n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n) - 1 / (360 * n ** 3);
}

/** Of the ball of radius 1. */
export function ballVolume(dimension: number): number {
  return Math.exp((dimension / 2) * Math.log(Math.PI) - logFactorial(dimension / 2));
}
