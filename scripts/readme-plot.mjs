// Draws docs/binder.svg, as the report does, from examples/binder-crossing.yaml.
import { readFileSync, writeFileSync } from "node:fs";
import { parse } from "yaml";
import { run } from "../dist/index.js";
import { chartsOf } from "../dist/report/charts.js";
import { curvesSvg } from "../dist/report/drawing.js";

const result = await run(parse(readFileSync(new URL("../examples/binder-crossing.yaml", import.meta.url), "utf8")))
  .result;
const chart = chartsOf("thermodynamics", [{ name: "", result }]).find(({ yLabel }) => yLabel === "binder");
const { source } = curvesSvg(chart, [...chart.curves.values()]);
// By itself it needs its namespace, a title, and a ground for dark pages.
const standalone = source.replace(
  /^<svg([^>]*)>/,
  '<svg xmlns="http://www.w3.org/2000/svg" color="black"$1><title>Binder ratios</title><rect width="100%" height="100%" fill="white"/>',
);
writeFileSync(new URL("../docs/binder.svg", import.meta.url), `${standalone}\n`);
