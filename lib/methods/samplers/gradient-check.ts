// Compares a user's gradient with differences of the density, before anything relies on it.
import { InputError } from "../../errors.js";
import { listText } from "../../formats/numbers.js";
import type { Surface } from "../../models/surface-model.js";
import { type Round, stream } from "../protocol.js";

interface CheckReply {
  coordinate?: number;
  claimed: number;
  expected: number;
  position: Float64Array;
}

/** At three places where chains could start. */
export function gradientCheck<Next>(surface: Surface, next: Next): Round<Next, CheckReply> {
  return {
    stage: "tuning",
    parts: 3,
    task: (part) => ({
      kind: "gradient-check",
      settings: { ...stream(10, 0, part), coordinates: part === 0 ? 4096 : 256 },
      bytes: 2 * surface.bytes,
      seconds: 6 * Math.min(surface.dimension, 4096) * surface.gradientSeconds,
    }),
    review(replies) {
      const wrong = replies.find(({ coordinate }) => coordinate !== undefined);
      if (!wrong) return next;
      const { coordinate, claimed, expected, position } = wrong;
      throw new InputError(
        "invalid-job",
        `The gradient is wrong: at x = ${listText(position)} the function sets gradient[${coordinate}] to ${(0 - claimed).toPrecision(6)}, but the log density has the slope ${(0 - expected).toPrecision(6)} there. Correct it, or use the method "metropolis", which needs no gradient.`,
      );
    },
  };
}
