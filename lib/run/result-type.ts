// The type of a result, which follows from the job's. Users' compilers read it, so it names nothing of Node's.
import type { Job } from "../job/schema.js";
import type { MethodType, Outcomes } from "../methods/index.js";
import type { Measurements, None, Performance, Provenance, Warning } from "../result.js";

interface ResultFrame<Type extends MethodType, Scanned extends string> {
  format: 1;
  /** With every default and tuned setting filled in. Running it again gives the same numbers. */
  job: Job<Type, Scanned> & { seed: number };
  units: Record<string, string>;
  warnings: Warning[];
  provenance: Provenance;
  performance: Performance;
}

type ScanCells<Scanned extends string> = Record<Scanned, number | string>;
type WithCells<Rows, Scanned extends string> = Rows extends (infer Own)[] ? (Own & ScanCells<Scanned>)[] : Rows;

type ScanOutcome<Outcome extends Record<"values" | "tables", object>, Scanned extends string> = {
  values: None;
  tables: { [Name in keyof Outcome["tables"]]: WithCells<Outcome["tables"][Name], Scanned> } & {
    scan: (Outcome["values"] & ScanCells<Scanned>)[];
  };
  arrays: Measurements["arrays"];
};

/**
 * A run that ends before its first block has no values or tables, and a warning that says so.
 * `Scanned` are the paths of the job's `scan`.
 */
export type Result<Type extends MethodType = MethodType, Scanned extends string = never> = ResultFrame<Type, Scanned> &
  (MethodType extends Type
    ? Measurements
    : [Scanned] extends [never]
      ? Outcomes[Type]
      : ScanOutcome<Outcomes[Type], Scanned>);
