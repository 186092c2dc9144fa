// Charts as SVG, drawn here so that the page needs no script.
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom/worker";
import type { Chart, Point } from "./charts.js";
import { html, Markup } from "./markup.js";

const { document } = parseHTML("<html><body></body></html>");

export function svgOf(options: Plot.PlotOptions): Markup {
  return new Markup(Plot.plot({ document, className: "plot", ...options }).outerHTML);
}

/** After Okabe and Ito, for readers who see colours differently. */
export const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c6d31"];
const mostPoints = 600;

/** At most `count` of them, evenly spread, with both ends. */
export function thinned<Item>(items: readonly Item[], count: number): Item[] {
  if (items.length <= count) return [...items];
  return Array.from({ length: count }, (_, k) => items[Math.round((k * (items.length - 1)) / (count - 1))]);
}

export const tickText = (value: number): string => {
  const rounded = Number(value.toPrecision(10));
  const isExtreme = rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e7);
  return (isExtreme ? rounded.toExponential() : String(rounded)).replace(/^-/, "−");
};

/** Gives the curves in the colours of `palette`. */
export function curvesSvg({ xLabel, yLabel, logX, logY, scattered }: Chart, curves: readonly Point[][]): Markup {
  const all = curves.flat();
  const isOrdinal = all.some(({ x }) => typeof x === "string");
  const hasLogY = logY && all.every(({ y, error }) => y - error > 0);
  const marks = curves.flatMap((given, index) => {
    const color = palette[index];
    const sorted = isOrdinal
      ? given.map((point) => ({ ...point, x: String(point.x) }))
      : given.toSorted((a, b) => Number(a.x) - Number(b.x));
    const points = thinned(sorted, mostPoints).map(({ x, y, error }) => ({ x, y, y1: y - error, y2: y + error }));
    const isCurve = !scattered && !isOrdinal && points.length > 1;
    const isSparse = !isCurve || points.length <= 30;
    return [
      isCurve ? Plot.areaY(points, { x: "x", y1: "y1", y2: "y2", fill: color, fillOpacity: 0.25 }) : null,
      isCurve ? Plot.line(points, { x: "x", y: "y", stroke: color }) : null,
      isSparse ? Plot.ruleX(points, { x: "x", y1: "y1", y2: "y2", stroke: color }) : null,
      isSparse ? Plot.dot(points, { x: "x", y: "y", fill: color, r: points.length > 100 ? 1.3 : 2.5 }) : null,
    ];
  });
  const axis = { labelArrow: "none", inset: 8, ticks: 5 } as const;
  const ofX: Plot.ScaleOptions = isOrdinal
    ? { type: "point", domain: [...new Set(all.map(({ x }) => String(x)))] }
    : logX && all.every(({ x }) => Number(x) > 0)
      ? { type: "log" }
      : { tickFormat: tickText };
  return svgOf({
    width: 400,
    height: 260,
    marginLeft: 68,
    marginRight: 22,
    marginTop: 26,
    marginBottom: 38,
    x: { ...axis, label: xLabel, labelAnchor: "center", ...ofX },
    y: { ...axis, label: yLabel, grid: true, ...(hasLogY ? { type: "log" } : { tickFormat: tickText }) },
    marks: [Plot.frame({ stroke: "#bbb" }), ...marks],
  });
}

export function chartFigure(chart: Chart): Markup {
  const shown = thinned([...chart.curves], palette.length);
  const notes = [
    chart.subject && `${chart.subject}.`,
    chart.caption,
    shown.length < chart.curves.size && `${shown.length} of ${chart.curves.size} curves.`,
    shown.some(([, points]) => points.length > mostPoints) && `Thinned to ${mostPoints} points.`,
  ];
  const legend = shown.map(
    ([name], index) => name && html`<span><i style="background:${palette[index]}"></i>${name}</span>`,
  );
  return html`<figure>${curvesSvg(
    chart,
    shown.map(([, points]) => points),
  )}<figcaption>${legend}<div>${notes.filter(Boolean).join(" ")}</div></figcaption></figure>`;
}
