// How far apart the atoms of a structure are, whatever vacuum surrounds them.
import { breathe } from "../breathe.js";
import { reciprocalsOf, vectorAt } from "../formats/cell-vectors.js";

/** The median distance to the nearest other atom or image, over a sample of the atoms. */
export async function nearestNeighborDistance(
  positions: Float64Array,
  cell: Float64Array,
  periodic: readonly boolean[],
): Promise<number> {
  const count = positions.length / 3;
  const reciprocals = reciprocalsOf(cell);
  const edges = [0, 1, 2]
    .filter((edge) => periodic[edge])
    .map((edge) => ({ vector: vectorAt(cell, edge), reciprocal: reciprocals[edge] }));
  const ownImage = Math.min(...edges.map(({ vector: [x, y, z] }) => x * x + y * y + z * z));
  const samples = Math.min(count, Math.max(Math.floor(4e6 / count), 7), 101);
  const distances = new Float64Array(samples);
  for (let sample = 0; sample < samples; sample++) {
    const atom = Math.floor(((sample + 0.5) * count) / samples);
    let least = ownImage;
    for (let other = 0; other < count; other++) {
      if (other % 65536 === 0) await breathe();
      if (other === atom) continue;
      let x = positions[3 * other] - positions[3 * atom];
      let y = positions[3 * other + 1] - positions[3 * atom + 1];
      let z = positions[3 * other + 2] - positions[3 * atom + 2];
      for (const { vector, reciprocal } of edges) {
        const image = Math.round(x * reciprocal[0] + y * reciprocal[1] + z * reciprocal[2]);
        x -= image * vector[0];
        y -= image * vector[1];
        z -= image * vector[2];
      }
      least = Math.min(least, x * x + y * y + z * z);
    }
    distances[sample] = Math.sqrt(least);
  }
  return distances.sort()[Math.floor(samples / 2)];
}
