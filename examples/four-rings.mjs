// The density of four-rings.yaml: open rings, high above a level square (Park and Atchadé 2020).
const [radius, width, halfGap] = [0.7, 0.12, Math.PI / 6];
const rings = [
  [1, 1, 0.22],
  [-1, 1, 0.78],
  [-1, -1, 1.22],
  [1, -1, -0.22],
].map(([x, y, turns]) => ({ x, y, facing: Math.PI * turns }));

export default function logDensity([x, y], gradient) {
  const outer = Math.max(Math.abs(x), Math.abs(y));
  if (outer > 2) {
    if (outer === Math.abs(x)) gradient[0] = -100 * Math.sign(x);
    else gradient[1] = -100 * Math.sign(y);
    return -100 * outer;
  }
  // Only the ring of this quadrant is near enough to count.
  const ring = rings[y > 0 ? (x > 0 ? 0 : 1) : x > 0 ? 3 : 2];
  const turned = Math.atan2(y - ring.y, x - ring.x) - ring.facing;
  const fromGap = turned - 2 * Math.PI * Math.round(turned / (2 * Math.PI));
  const angle = ring.facing + (fromGap < 0 ? Math.min(fromGap, -halfGap) : Math.max(fromGap, halfGap));
  const dx = x - ring.x - radius * Math.cos(angle);
  const dy = y - ring.y - radius * Math.sin(angle);
  const squared = (dx * dx + dy * dy) / width ** 2;
  const height = 15 * Math.exp(-squared * squared);
  gradient[0] = (-4 * height * squared * dx) / width ** 2;
  gradient[1] = (-4 * height * squared * dy) / width ** 2;
  return height;
}
