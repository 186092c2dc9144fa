// Points and directions in three dimensions.
export type Vector = [number, number, number];

export const radiansPerDegree = Math.PI / 180;

export const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const distance = (a: Vector, b: Vector): number => Math.sqrt(dot(minus(a, b), minus(a, b)));

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** a + factor × b */
export function along(a: Vector, factor: number, b: Vector): Vector {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export const unit = (a: Vector): Vector => along([0, 0, 0], 1 / Math.sqrt(dot(a, a)), a);

/** In degrees, with IUPAC's sign: positive if, seen from b to c, a must turn clockwise to hide d. */
export function dihedralOf(a: Vector, b: Vector, c: Vector, d: Vector): number {
  const axis = minus(c, b);
  const [near, far] = [cross(minus(b, a), axis), cross(axis, minus(d, c))];
  return Math.atan2(dot(cross(near, far), unit(axis)), dot(near, far)) / radiansPerDegree;
}

/** The point d with this distance from c, this angle b c d and this dihedral a b c d, in degrees. */
export function placed([a, b, c]: readonly Vector[], bond: number, angle: number, dihedral: number): Vector {
  const axis = unit(minus(c, b));
  const normal = unit(cross(minus(b, a), axis));
  const [bend, twist] = [angle * radiansPerDegree, dihedral * radiansPerDegree];
  const onAxis = along(c, -bond * Math.cos(bend), axis);
  const across = bond * Math.sin(bend);
  return along(along(onAxis, across * Math.cos(twist), cross(normal, axis)), across * Math.sin(twist), normal);
}

/** Turns points by so many degrees about the line from `base` to `tip`. */
export function rotation(base: Vector, tip: Vector, degrees: number): (point: Vector) => Vector {
  const axis = unit(minus(tip, base));
  const [cosine, sine] = [Math.cos(degrees * radiansPerDegree), Math.sin(degrees * radiansPerDegree)];
  return (point) => {
    const offset = minus(point, tip);
    return along(along(along(tip, cosine, offset), sine, cross(axis, offset)), (1 - cosine) * dot(axis, offset), axis);
  };
}

/** Within half a period of 0. */
export const wrapped = (angle: number, period = 360): number => angle - period * Math.round(angle / period);
