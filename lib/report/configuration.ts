// A picture of the spins or the atoms that a run left.
import * as Plot from "@observablehq/plot";
import type { StoredResult } from "../formats/result-file.js";
import { palette, svgOf, thinned } from "./drawing.js";
import { html, type Markup } from "./markup.js";

type Stored = NonNullable<StoredResult["arrays"][string]>;

const widestPatch = 128;
const mostAtoms = 3000;

interface Coloring {
  perSpin?: number;
  colorAt(data: ArrayLike<number>, first: number): string;
  legend: string;
}

const pale = "#e8e8e8";
const isingColoring: Coloring = { colorAt: (data, at) => (data[at] > 0 ? palette[0] : pale), legend: "blue is up" };

/** By the type of the model. */
const colorings: Record<string, Coloring | undefined> = {
  potts: {
    colorAt: (data, at) => `hsl(${Math.round(200 + 137.5 * data[at]) % 360} 55% 55%)`,
    legend: "each state has its hue",
  },
  "blume-capel": {
    colorAt: (data, at) => (data[at] === 0 ? pale : palette[data[at] > 0 ? 0 : 1]),
    legend: "blue is up, and red is down",
  },
  xy: {
    perSpin: 2,
    colorAt: (data, at) => `hsl(${15 * Math.round((12 * Math.atan2(data[at + 1], data[at])) / Math.PI + 24)} 55% 55%)`,
    legend: "the hue is the angle",
  },
  "lebwohl-lasher": {
    perSpin: 3,
    colorAt: (data, at) => `rgb(${[0, 1, 2].map((axis) => 51 * Math.round(5 * Math.abs(data[at + axis]))).join(" ")})`,
    legend: "red, green and blue lie along x, y and z",
  },
};

/** The first plane of a lattice; other spins go in rows by their numbers. */
function spinsFigure({ shape, data }: Stored, size: unknown, type: unknown, label: string): Markup {
  const { perSpin = 1, colorAt, legend } = colorings[String(type)] ?? isingColoring;
  const spins = Math.min(shape.at(perSpin > 1 ? 0 : -1) ?? 0, data.length / perSpin);
  const edges = Array.isArray(size) && size.length > 1 && size.reduce((a, b) => a * b) === spins ? size : undefined;
  const [across, down]: number[] = edges ?? Array(2).fill(Math.ceil(Math.sqrt(spins)));
  const [columns, rows] = [Math.min(across, widestPatch), Math.min(down, widestPatch)];
  const runs: { x1: number; x2: number; y1: number; y2: number; color: string }[] = [];
  for (let y = 0; y < rows; y++)
    for (let x = 0; x < columns && y * across + x < spins; x++) {
      const [color, last] = [colorAt(data, perSpin * (y * across + x)), runs.at(-1)];
      if (last && x > 0 && last.color === color) last.x2++;
      else runs.push({ x1: x, x2: x + 1, y1: y, y2: y + 1, color });
    }
  const scale = 300 / Math.max(columns, rows);
  const svg = svgOf({
    width: Math.ceil(scale * columns),
    height: Math.ceil(scale * rows),
    margin: 0,
    axis: null,
    y: { reverse: true },
    marks: [...new Set(runs.map(({ color }) => color))].map((color) =>
      Plot.rect(
        runs.filter((run) => run.color === color),
        { x1: "x1", x2: "x2", y1: "y1", y2: "y2", fill: color, shapeRendering: "crispEdges" },
      ),
    ),
  });
  const part = edges
    ? edges.length > 2
      ? "The first plane"
      : "The lattice"
    : "The spins in the order of their numbers";
  const cut = columns < across || rows < down ? `, cut to ${columns} × ${rows}` : "";
  return html`<figure>${svg}<figcaption>${label}${part}${cut}; ${legend}.</figcaption></figure>`;
}

/** Seen along the shortest axis, with the longest across the page. Particles may have fewer axes than three. */
function atomsFigure({ data, shape: [, axes] }: Stored, cell: Stored | undefined, label: string): Markup {
  const isBox = cell?.data.length === 9 && [1, 2, 3, 5, 6, 7].every((k) => cell.data[k] === 0);
  const count = Math.floor(data.length / axes);
  const coordinates = [0, 1, 2].map((axis) => {
    const values = Float64Array.from({ length: count }, (_, atom) => (axis < axes ? data[axes * atom + axis] : 0));
    const edge = isBox ? cell.data[4 * axis] : 0;
    // A plane of atoms that lies on a face of the cell stays in one piece.
    const slack = (0.1 * edge) / Math.cbrt(count);
    return edge > 0 ? values.map((value) => value - edge * Math.floor((value + slack) / edge)) : values;
  });
  const bounds = coordinates.map((values) => [
    values.reduce((a, b) => Math.min(a, b)),
    values.reduce((a, b) => Math.max(a, b)),
  ]);
  const extents = bounds.map(([low, high]) => Math.max(high - low, 1e-9));
  const [across, up, along] = [0, 1, 2].sort((a, b) => extents[b] - extents[a]);
  const byDepth = Uint32Array.from({ length: count }, (_, atom) => atom).sort(
    (a, b) => coordinates[along][a] - coordinates[along][b],
  );
  const atoms = Array.from(byDepth.subarray(-mostAtoms), (atom) => ({
    x: coordinates[across][atom],
    y: coordinates[up][atom],
    depth: coordinates[along][atom],
  }));
  const scale = Math.min(560 / extents[across], 300 / extents[up]);
  const radius = Math.min(
    Math.max(0.22 * scale * Math.cbrt((extents[0] * extents[1] * extents[2]) / count), axes < 3 ? 3 : 1.5),
    9,
  );
  const svg = svgOf({
    width: Math.ceil(scale * extents[across] + 24),
    height: Math.ceil(scale * extents[up] + 24),
    margin: 12,
    axis: null,
    x: { domain: bounds[across] },
    y: { domain: bounds[up] },
    color: { type: "linear", range: ["#d5e6f2", palette[0]] },
    marks: [
      Plot.dot(atoms, {
        x: "x",
        y: "y",
        fill: axes < 3 ? palette[0] : "depth",
        r: radius,
        stroke: "white",
        strokeWidth: 0.4,
      }),
    ],
  });
  const view = axes < 3 ? "" : `, seen along ${"xyz"[along]}; nearer ones are darker`;
  const part =
    atoms.length < count ? `The nearest ${atoms.length} of ${count} atoms` : `${count} ${cell ? "atoms" : "particles"}`;
  return html`<figure>${svg}<figcaption>${label}${part}${view}.</figcaption></figure>`;
}

/** For a scan, those of up to four points. */
export function configurationFigures({ arrays, job, tables }: StoredResult, runLabel: string): Markup[] {
  const points = job.scan ? thinned([...(tables.scan ?? []).entries()], 4) : [undefined];
  return points.flatMap((point) => {
    const arrayOf = (name: string): Stored | undefined => arrays[point ? `${name}.${point[0]}` : name];
    const cells = Object.keys(job.scan ?? {}).map((path) => `${path} ${point?.[1][path]}`);
    const label = cells.length > 0 ? `${runLabel}${cells.join(", ")}: ` : runLabel;
    const [positions, spins] = [arrayOf("positions"), arrayOf("finalState") ?? arrayOf("state")];
    if (positions && positions.shape[1] <= 3 && positions.data.length >= positions.shape[1])
      return [atomsFigure(positions, arrayOf("cell"), label)];
    const scannedSize = job.scan?.["model.size"]?.find((size) => JSON.stringify(size) === point?.[1]["model.size"]);
    return spins && spins.data.length > 0
      ? [spinsFigure(spins, scannedSize ?? job.model?.size, job.model?.type, label)]
      : [];
  });
}
