// No argument and no snapshot may end the process, or keep it from ending.
import { join } from "node:path";
import { expect, test } from "vitest";
import { everyMethod } from "../support/every-method.js";
import { launch, root } from "../support/harness.js";

const trials = 200;

test.each(Object.entries(everyMethod))(
  "the tasks of %s, each spoilt in one place",
  async (_, job) => {
    const probe = [join(root, "test/support/boundary-probe.mjs"), JSON.stringify(job), String(trials)];
    const { status, stdout } = await launch(process.execPath, probe).ended;
    const last = stdout.trim().split("\n").at(-1);
    expect(status, last).toBe(0);
    // Many changes do no harm, and their tasks must still run.
    expect(Number.parseInt(last, 10)).toBeGreaterThan(0.2 * trials);
    expect(Number.parseInt(last, 10)).toBeLessThan(0.95 * trials);
  },
  120_000,
);
