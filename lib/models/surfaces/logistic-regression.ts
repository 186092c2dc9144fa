// U = Σ ln(1 + exp(∓(α + β·x))) + (α² + β²)/2σ², with the upper sign for the positive class.
import * as z from "zod";
import { jobError } from "../../errors.js";
import { classKey, readCaseTable } from "../../formats/case-table.js";
import { quoted } from "../../formats/text.js";
import { keys } from "../../input/fields.js";
import type { ReadInput } from "../model.js";
import { type SurfaceModel, startKey, surfaceModel } from "../surface-model.js";

export const schema = keys({
  /** The posterior of a logistic regression. The intercept comes first, and then one coefficient for each column. */
  type: z.literal("logistic-regression"),
  /** A table with a row for each case, whose last column is the class. */
  file: z.string().min(1),
  /** Of the normal prior on each coefficient. */
  priorVariance: z.number().min(1e-30).max(1e30).default(100),
  /** By default the higher number, `yes` or `true`. */
  positiveClass: z.union([z.number(), z.string(), z.boolean()], { error: "a number or a word" }).optional(),
  /** Where chains begin. */
  start: startKey,
});

type Spec = z.output<typeof schema>;

function positiveOf({ file, positiveClass }: Spec, classes: readonly (number | string)[]): number {
  const choices = classes.map((each) => (typeof each === "number" ? each : quoted(each))).join(" or ");
  if (positiveClass !== undefined) {
    const index = classes.indexOf(classKey(String(positiveClass)));
    if (index >= 0) return index;
    throw jobError(
      "model.positiveClass",
      `must be ${choices}, as in the last column of ${file}; got ${JSON.stringify(positiveClass)}.`,
    );
  }
  const [first, second] = classes;
  if (typeof first === "number" && typeof second === "number") return first > second ? 0 : 1;
  if (["no yes", "false true"].includes(classes.toSorted().join(" "))) return first > second ? 0 : 1;
  throw jobError("model.positiveClass", `is needed, since the classes of ${file} have no order. Give ${choices}.`);
}

export async function build(spec: Spec, readInput: ReadInput): Promise<SurfaceModel> {
  const { file, priorVariance } = spec;
  const { width, covariates, classOf, classes, warnings } = await readCaseTable(
    await readInput(file, "model.file"),
    file,
  );
  const positive = positiveOf(spec, classes);
  const dimension = width + 1;
  const rows = new Float64Array(classOf.length * dimension);
  const squares = new Float64Array(dimension);
  for (const [row, own] of classOf.entries())
    for (let k = 0; k < dimension; k++) {
      const value = k === 0 ? 1 : covariates[row * width + k - 1];
      rows[row * dimension + k] = own === positive ? value : -value;
      squares[k] += value * value;
    }
  const model = surfaceModel(spec, {
    settings: { function: "regression", rows, priorVariance },
    center: new Float64Array(dimension),
    // The margins then start at about 1.
    spread: squares.map((total) => ((dimension * total) / classOf.length + 1 / priorVariance) ** -0.5),
    firstStep: squares.reduce((all, total) => all + total / 4, 1 / priorVariance) ** -0.5,
    gradientSeconds: 50e-9 + classOf.length * (0.8e-9 + 0.06e-9 * dimension),
    metric: dimension <= 200 ? "dense" : "diagonal",
  });
  return { ...model, warnings };
}
