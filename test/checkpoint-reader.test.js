// Whatever is done to a checkpoint, it is read as it was written or refused.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkpointPieces, DamagedCheckpoint, readCheckpoint } from "../dist/formats/checkpoint.js";
import { scratch } from "./support/harness.js";

async function bytesOf(data) {
  const pieces = [];
  for await (const piece of checkpointPieces(data)) pieces.push(piece);
  return Buffer.concat(pieces);
}

const number = fc.double().filter((value) => !Object.is(value, -0));
const leaf = fc.oneof(number, fc.string(), fc.float64Array({ noNaN: true }), fc.int8Array(), fc.uint8Array());
const name = fc.stringMatching(/^[a-z$]{1,8}$/).filter((key) => !["$array", "$number"].includes(key));
const state = fc.dictionary(name, fc.oneof(leaf, fc.array(leaf)), { noNullPrototype: true });

test("any state comes back whole, and any change to its bytes is noticed", async () => {
  const path = join(scratch(), "checkpoint.bin");
  const property = fc.asyncProperty(state, fc.nat(), fc.integer({ min: 0, max: 255 }), async (data, place, flip) => {
    const bytes = await bytesOf(data);
    writeFileSync(path, bytes);
    expect(await readCheckpoint(path, "")).toEqual(data);
    bytes[place % bytes.length] ^= flip;
    writeFileSync(path, flip === 0 ? bytes.subarray(0, place % bytes.length) : bytes);
    await expect(readCheckpoint(path, "")).rejects.toBeInstanceOf(DamagedCheckpoint);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
