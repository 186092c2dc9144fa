// From what a method found to what users get: no internal fields, and no NaN or infinity.
import type { BoundedEstimate } from "../analysis/jackknife.js";
import { breathe } from "../breathe.js";
import type { Findings } from "../methods/protocol.js";
import type { Estimate, Measurements, Row } from "../result.js";

/** Adding zero turns −0 into the 0 that JSON would make of it. */
function clean({ value, error }: BoundedEstimate): Estimate {
  return error !== undefined && Number.isFinite(error) ? { value: value + 0, error } : { value: value + 0 };
}

function cleanRow(row: Record<string, number | BoundedEstimate | undefined>): Row {
  const cleaned: Row = {};
  for (const [name, cell] of Object.entries(row)) {
    if (typeof cell === "number") cleaned[name] = cell + 0;
    else if (cell && Number.isFinite(cell.value)) cleaned[name] = clean(cell);
  }
  return cleaned;
}

export async function publish({ values, tables, arrays = {} }: Findings): Promise<Measurements> {
  const published: Measurements = { values: cleanRow(values) as Measurements["values"], tables: {}, arrays };
  for (const [name, rows = []] of Object.entries(tables)) {
    const cleaned: Row[] = [];
    for (const row of rows) {
      if (cleaned.push(cleanRow(row)) % 1024 === 0) await breathe();
    }
    if (cleaned.length > 0) published.tables[name] = cleaned;
  }
  return published;
}
