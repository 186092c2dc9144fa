// Tables over two variables, drawn in colour.
import * as Plot from "@observablehq/plot";
import { typesOf } from "../job/title.js";
import { presentationOf } from "../methods/index.js";
import { kindsOf, type NamedRun, withUnit } from "./charts.js";
import { svgOf, thinned, tickText } from "./drawing.js";
import { html, type Markup } from "./markup.js";

const [mostMaps, mostAlongEdge, shades] = [4, 64, 12];

/** The column to colour, of the maps that a model brings to any method. */
const modelMaps: Record<string, string | undefined> = { ramachandran: "relativeFreeEnergy" };

type Place = { x: number; y: number; value: number };

/** Each patch shows the largest value of the places that fall in it. */
function patchesOf(places: readonly Place[]): Record<"x1" | "x2" | "y1" | "y2" | "value", number>[] {
  const [across, up] = (["x", "y"] as const).map((axis) => {
    const values = [...new Set(places.map((place) => place[axis]))].sort((a, b) => a - b);
    const step = values
      .slice(1)
      .reduce((least, value, k) => Math.min(least, value - values[k]), values[values.length - 1] - values[0] || 1);
    const width = step * Math.ceil((values[values.length - 1] - values[0] + step) / step / mostAlongEdge - 1e-6);
    return {
      width,
      edgeBelow: (value: number): number =>
        values[0] - step / 2 + width * Math.floor((value - values[0] + step / 2) / width),
    };
  });
  const patches = new Map<string, ReturnType<typeof patchesOf>[number]>();
  for (const { x, y, value } of places) {
    const [x1, y1] = [across.edgeBelow(x), up.edgeBelow(y)];
    const name = `${x1} ${y1}`;
    patches.set(name, {
      x1,
      x2: x1 + across.width,
      y1,
      y2: y1 + up.width,
      value: Math.max(value, patches.get(name)?.value ?? value),
    });
  }
  return [...patches.values()];
}

function mapFigure(places: readonly Place[], [xLabel, yLabel, label]: readonly string[], subject: string): Markup {
  const patches = patchesOf(places);
  const [least, most] = [Math.min, Math.max].map((pick) =>
    patches.reduce((own, { value }) => pick(own, value), patches[0].value),
  );
  const axis = { labelArrow: "none", ticks: 5, tickFormat: tickText } as const;
  const svg = svgOf({
    width: 400,
    height: 300,
    marginLeft: 68,
    marginTop: 26,
    marginBottom: 38,
    x: { ...axis, label: xLabel, labelAnchor: "center" },
    y: { ...axis, label: yLabel },
    color: { type: "quantize", scheme: "viridis", n: shades, domain: [least, most] },
    marks: [
      Plot.rect(patches, { x1: "x1", x2: "x2", y1: "y1", y2: "y2", fill: "value", shapeRendering: "crispEdges" }),
      Plot.frame({ stroke: "#bbb" }),
    ],
  });
  const [from, to] = [least, most].map((value) => tickText(Number(value.toPrecision(3))));
  return html`<figure>${svg}<figcaption>${subject}${label}, from ${from} in violet to ${to} in yellow.</figcaption></figure>`;
}

/** Undefined unless the table is a map, by its model or as its method declares. */
export function mapFigures(table: string, runs: readonly NamedRun[]): Markup[] | undefined {
  const plans = runs.flatMap(({ result }) =>
    typesOf(result.job, "method").flatMap((type) => presentationOf(type).plots),
  );
  const column = modelMaps[table] ?? plans.find((plan) => plan.table === table && plan.colored)?.colored;
  if (!column) return undefined;
  const maps = runs.flatMap(({ name, result: { tables, units, job } }) => {
    const rows = tables[table] ?? [];
    const own = kindsOf(rows).keys.filter((key) => !(key in (job.scan ?? {})));
    const [x, y] = own.slice(-2);
    const others = kindsOf(rows).keys.filter((key) => key !== x && key !== y);
    const bySubject = new Map<string, Place[]>();
    for (const row of rows) {
      const cell = row[column];
      const subject = [...(runs.length > 1 ? [name] : []), ...others.map((key) => `${key} ${row[key]}`)]
        .map((part) => `${part}: `)
        .join("");
      if (!bySubject.has(subject)) bySubject.set(subject, []);
      if (typeof cell === "object")
        bySubject.get(subject)?.push({ x: Number(row[x]), y: Number(row[y]), value: cell.value });
    }
    const labels = [x, y, column].map((key) => withUnit(key, units[`tables.${table}.${key}`]));
    return [...bySubject].flatMap(([subject, places]) => (places.length > 0 ? [{ places, labels, subject }] : []));
  });
  return thinned(maps, mostMaps).map(({ places, labels, subject }) => mapFigure(places, labels, subject));
}
