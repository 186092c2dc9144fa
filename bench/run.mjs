// npm run bench -- [NAME...] [--pairs N] [--peer PROGRAM] [--graph FILE=CUT]... [--cases FILE] [--device NAME]
// docs/performance.md says what is measured.
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { benchmarkAtoms } from "./atoms.mjs";
import { benchmarkCluster } from "./cluster.mjs";
import { benchmarkCuts } from "./cuts.mjs";
import { benchmarkDensities } from "./densities.mjs";
import { benchmarkDevice } from "./device.mjs";
import { benchmarkFreeEnergy } from "./free-energy.mjs";
import { benchmarkMolecules } from "./molecules.mjs";
import { benchmarkPeptides } from "./peptides.mjs";
import { benchmarkReaders } from "./readers.mjs";
import { benchmarkRoofline } from "./roofline.mjs";
import { benchmarkEfficiency } from "./samplers.mjs";
import { benchmarkSpins } from "./spins.mjs";
import { benchmarkStartUp } from "./start-up.mjs";
import { benchmarkWalkers } from "./walkers.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    pairs: { type: "string", default: "5" },
    peer: { type: "string" },
    cases: { type: "string" },
    device: { type: "string" },
    graph: { type: "string", multiple: true, default: [] },
  },
});
const settings = {
  wanted: (name) => positionals.length === 0 || positionals.some((start) => name.startsWith(start)),
  pairs: Number(values.pairs),
  peer: values.peer,
  cases: values.cases,
  device: values.device,
  graphs: values.graph,
};

console.log(`${cpus()[0].model.trim()}; one thread; medians of ${settings.pairs} rounds taken in turn`);
await benchmarkStartUp(settings);
await benchmarkSpins(settings);
await benchmarkCuts(settings);
await benchmarkAtoms(settings);
await benchmarkMolecules(settings);
await benchmarkWalkers(settings);
await benchmarkEfficiency(settings);
await benchmarkDensities(settings);
await benchmarkPeptides(settings);
await benchmarkFreeEnergy(settings);
await benchmarkReaders(settings);
await benchmarkCluster(settings);
await benchmarkDevice(settings);
benchmarkRoofline(settings);
