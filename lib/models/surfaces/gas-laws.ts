// The densities of confined gases that are known: for any number of particles at β = 2, and in the limit of many.
// Each is given as the share of the particles below a position on the line, or within a modulus.

export interface Gas {
  count: number;
  beta: number;
  dimension: number;
  /** W is r^−exponent, or −ln r for 0, or −r for −1. */
  exponent: number;
  /** β V(x) = Σ c_k |x|^(2k + 2); without any, hard walls. */
  polynomial: number[];
}

type Law = (at: number) => number;

const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

export const confinementAt = ({ polynomial }: Gas, r: number): number =>
  polynomial.reduce((total, factor, k) => total + factor * r ** (2 * k + 2), 0);

/** r V′(r) */
export const virialAt = ({ polynomial, beta }: Gas, r: number): number =>
  polynomial.reduce((total, factor, k) => total + (2 * k + 2) * factor * r ** (2 * k + 2), 0) / beta;

/** The one power of |x|² in the confinement, if there is just one. */
function soleTerm({ polynomial }: Gas): { power: number; factor: number } | undefined {
  const terms = polynomial.flatMap((factor, k) => (factor === 0 ? [] : [{ power: k + 1, factor }]));
  return terms.length === 1 ? terms[0] : undefined;
}

export function limitLaw(gas: Gas): Law | undefined {
  const { beta, dimension, exponent, polynomial } = gas;
  // Gauss's law: the charge within r balances the confinement there, if that leaves no negative density.
  if (exponent === dimension - 2 && polynomial.length > 0 && polynomial.slice(1).every((factor) => factor >= 0)) {
    const within: Law = (r) => (r > 0 ? clamp((virialAt(gas, r) * r ** exponent) / Math.max(exponent, 1), 0, 1) : 0);
    return dimension > 1 ? within : (x) => (1 + Math.sign(x) * within(Math.abs(x))) / 2;
  }
  if (dimension > 1 || exponent !== 0) return undefined;
  const angleOf = (x: number, edge: number): number => Math.asin(clamp(x / edge, -1, 1));
  if (polynomial.length === 0) return (x) => 0.5 + angleOf(x, 1) / Math.PI;
  const term = soleTerm(gas);
  if (!term || term.power > 2) return undefined;
  // With x = edge × sin θ, the density in θ is (1 + cos 2θ)/π for x², and (1 + 2/3 cos 2θ − 1/3 cos 4θ)/π for x⁴.
  const isQuartic = term.power === 2;
  const edge = isQuartic ? ((2 * beta) / (3 * term.factor)) ** 0.25 : Math.sqrt(beta / term.factor);
  return (x) => {
    const angle = angleOf(x, edge);
    const waves = isQuartic ? Math.sin(2 * angle) / 3 - Math.sin(4 * angle) / 12 : Math.sin(2 * angle) / 2;
    return 0.5 + (angle + waves) / Math.PI;
  };
}

/** The mean of p_k(x)² w(x) over the first orthonormal polynomials, with x p_k = a(k + 1) p_k+1 + a(k) p_k−1. */
function kernelDensity(count: number, a: (k: number) => number, x: number, logWeight: number): number {
  let [before, now, total, logScale] = [0, 1, 0, logWeight];
  for (let k = 0; k < count; k++) {
    total += now * now;
    [before, now] = [now, (x * now - (k > 0 ? a(k) : 0) * before) / a(k + 1)];
    if (total < 1e100) continue;
    [before, now, total, logScale] = [before / 1e50, now / 1e50, total / 1e100, logScale + Math.log(1e100)];
  }
  return Math.exp(Math.log(total / count) + logScale);
}

/** The share of the particles between two places. */
type Share = (from: number, to: number) => number;

/** By the two-point Gauss rule. */
function integral(density: Law, from: number, to: number, pieces: number): number {
  let total = 0;
  for (let k = 0; k < pieces; k++)
    for (const side of [-1, 1]) total += density(from + ((to - from) * (k + 0.5 + side / Math.sqrt(12))) / pieces);
  return (total * (to - from)) / (2 * pieces);
}

export function exactShare(gas: Gas): Share | undefined {
  const { count, beta, dimension, exponent, polynomial } = gas;
  // Beyond this the limit is as good, and much quicker.
  if (beta !== 2 || exponent !== 0 || dimension > 2 || count > 1024) return undefined;
  const piecesOver = (span: number): number => Math.ceil(2 + 3 * count * span);
  if (dimension === 1 && polynomial.length === 0) {
    const legendre = (k: number): number => k / Math.sqrt(4 * k * k - 1);
    const density: Law = (angle) => Math.cos(angle) * kernelDensity(count, legendre, Math.sin(angle), -Math.LN2);
    return (...ends) => {
      const [from, to] = ends.map((x) => Math.asin(clamp(x, -1, 1)));
      return integral(density, from, to, piecesOver(to - from));
    };
  }
  const term = soleTerm(gas);
  if (term?.power !== 1) return undefined;
  if (dimension === 1) {
    const density: Law = (y) => kernelDensity(count, Math.sqrt, y, -(y * y + Math.log(2 * Math.PI)) / 2);
    const reach = 2 * Math.sqrt(count) + 8;
    return (...ends) => {
      const [from, to] = ends.map((x) => clamp(x * Math.sqrt(2 * count * term.factor), -reach, reach));
      return integral(density, from, to, piecesOver((to - from) / Math.sqrt(count)));
    };
  }
  // The numbers c N |x|² are independent, with gamma laws of shape 1 to N (Kostlan 1992).
  const beyond: Law = (r) => {
    const mean = term.factor * count * r * r;
    let total = 0;
    for (let k = 0, logPoisson = -mean; k < count; logPoisson += Math.log(mean / ++k))
      total += (1 - k / count) * Math.exp(logPoisson);
    return total;
  };
  return (from, to) => beyond(from) - beyond(to);
}
