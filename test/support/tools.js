// Tests that need a program are skipped without it, unless tools are required.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "vitest";

/** Every place on the PATH that has one of these programs. */
export const onPath = (...names) =>
  process.env.PATH.split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .filter(existsSync);

/** `test`, or one that skips and says why. */
export function testUnless(obstacle, isRequired = process.env.ERGODIC_REQUIRE_TOOLS) {
  if (!obstacle) return test;
  const skipping = (name) =>
    test(name, ({ skip }) => {
      if (isRequired) throw new Error(obstacle);
      skip(obstacle);
    });
  return Object.assign(skipping, { each: () => skipping });
}
