// The addon on this very thread, where a surface can be a JavaScript function.
import { InputError } from "../errors.js";
import { listText } from "../formats/numbers.js";
import { type Arguments, addon, type RawInlineEngine } from "./addon.js";

/** Returns ln π(x) up to a constant, and fills `gradient`, which comes as zeros. Both arrays are reused. */
export type LogDensity = (x: Float64Array, gradient: Float64Array) => number;

export type Request =
  | { action: "open"; kind: string; settings: Arguments; parent?: number }
  | { action: "call"; handle: number; verb: string; settings: Arguments }
  | { action: "release"; handle: number };

export const stackOf = (thrown: unknown): string => (thrown instanceof Error && thrown.stack) || String(thrown);

export class FunctionHost {
  private readonly raw: RawInlineEngine;
  private readonly evaluate: () => number;

  constructor(logDensity: LogDensity, dimension: number, instructionSet: string) {
    const numbers = new Float64Array(new SharedArrayBuffer(16 * dimension));
    const [x, gradient] = [numbers.subarray(0, dimension), numbers.subarray(dimension)];
    this.raw = new (addon().InlineEngine)(instructionSet, numbers);
    this.evaluate = () => {
      let value: unknown;
      try {
        value = logDensity(x, gradient);
      } catch (cause) {
        throw new Error(`The log density threw at x = ${listText(x)}:\n${stackOf(cause)}`, { cause });
      }
      if (typeof value === "number") return value;
      if (value instanceof Promise) value.catch(() => {});
      const got =
        value instanceof Promise ? "a promise" : value === undefined ? "nothing" : `a value of type ${typeof value}`;
      throw new InputError(
        "invalid-job",
        `The log density returned ${got} at x = ${listText(x)}. Make it return a number at once.`,
      );
    };
  }

  serve(request: Request): unknown {
    if (request.action === "open") return this.raw.open(request.kind, request.settings, request.parent, this.evaluate);
    if (request.action === "call") return this.raw.call(request.handle, request.verb, request.settings, this.evaluate);
    return this.raw.release(request.handle);
  }
}
