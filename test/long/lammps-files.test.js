// Every potential of Debian's lammps-data and every data file of lammps-examples: read as LAMMPS reads it, or refused.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { readEam } from "../../dist/formats/eam-file.js";
import { readStructure } from "../../dist/formats/read-structure.js";
import { readStillingerWeber } from "../../dist/formats/stillinger-weber-file.js";
import { largestGap } from "../support/atoms.js";
import { scratch } from "../support/harness.js";
import { expectLammpsAgrees, hasLammps, potentialFolder } from "../support/lammps.js";
import { testUnless } from "../support/tools.js";

const exampleFolder = process.env.LAMMPS_EXAMPLES ?? "/usr/share/lammps/examples";
const isInstalled = hasLammps && existsSync(exampleFolder);

/** Without links, which lead to files that are listed anyway. */
const filesIn = (folder) =>
  readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesIn(join(folder, entry.name)) : entry.isFile() ? [join(folder, entry.name)] : [],
  );
const [potentials, examples] = [potentialFolder, exampleFolder].map((folder) => (isInstalled ? filesIn(folder) : []));
const textOf = (path) =>
  (path.endsWith(".gz") ? gunzipSync(readFileSync(path)) : readFileSync(path)).toString("latin1");
const labelled = (paths) => paths.map((path) => [relative(dirname(potentialFolder), path), path]);

const counts = {};
const count = (outcome) => {
  counts[outcome] = (counts[outcome] ?? 0) + 1;
};
afterAll(() => console.log(JSON.stringify(counts, null, 1)));

testUnless(isInstalled ? undefined : "lammps, lammps-data or lammps-examples is not installed")(
  "the files are there",
  () => {
    expect(Math.min(potentials.length, examples.length)).toBeGreaterThan(100);
  },
);

describe.runIf(isInstalled)("potentials", () => {
  const isOurs = (path) => /\.(eam|eam\.alloy|eam\.fs|sw)$/.test(path) && !basename(path).startsWith("in.");

  /** At a path without spaces, for a command of LAMMPS. */
  function copyOf(text) {
    const folder = mkdtempSync(join(tmpdir(), "ergodic-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, "potential"), text);
    return join(folder, "potential");
  }

  /** Rounding leaves ελ different for the two orders of an angle's arms, and LAMMPS takes whichever its lists have. */
  function withEvenAngles(file) {
    const entries = textOf(file)
      .replace(/#.*/g, "")
      .match(/(\S+\s+){13}\S+/g)
      .map((entry) => entry.split(/\s+/));
    const strengthOf = (...triplet) =>
      entries.filter((entry) => triplet.every((name, k) => entry[k] === name)).map((entry) => entry[3] * entry[6])[0];
    return entries
      .map(([i, j, k, epsilon, ...rest]) =>
        [i, j, k, epsilon, ...rest.with(2, (strengthOf(i, j, k) + strengthOf(i, k, j)) / 2 / epsilon)].join(" "),
      )
      .join("\n");
  }

  /** LAMMPS drops the last point of a funcfl table, which matters if the cutoff is there. Of a setfl table it keeps all. */
  function asSetfl(file, name) {
    const [, element, grid, ...rows] = textOf(file).split("\n");
    const [densities, , distances] = grid.trim().split(/\s+/).map(Number);
    const values = rows.join(" ").trim().split(/\s+/);
    const [embedding, charge, density] = [densities, distances, distances].map((length) => values.splice(0, length));
    return [
      "\n\n",
      `1 ${name}`,
      grid,
      element,
      ...embedding,
      ...density,
      ...charge.map((z) => 27.2 * 0.529 * z * z),
      "",
    ].join("\n");
  }

  function endsAtCutoff(file) {
    const [, , distances, step, cutoff] = textOf(file).split("\n")[2].trim().split(/\s+/).map(Number);
    return cutoff > (distances - 4) * step;
  }

  test.each(labelled([...potentials, ...examples].filter(isOurs)))("%s agrees", async (_, file) => {
    const compare = (type, style, given, names, spacing) => {
      const commands = `pair_style ${style}\npair_coeff * * ${given} ${style === "eam" ? "" : names.join(" ")}`;
      return expectLammpsAgrees({ type, file }, commands, names, spacing, ["double"]);
    };
    if (file.endsWith(".sw")) {
      const { elements } = await readStillingerWeber(readFileSync(file), file);
      const given = elements.length > 2 ? copyOf(withEvenAngles(file)) : file;
      await compare("stillinger-weber", "sw", given, elements, elements.includes("N") ? 3.2 : 4.6);
      return count(`Stillinger-Weber files that agree${given === file ? "" : ", with even angles"}`);
    }
    const names = (await readEam(readFileSync(file), file)).elements.map(({ name }) => name);
    // Some setfl files end in .eam, and list their elements on line 4.
    const isFuncfl = !/^\s*\d+\s+[A-Z]/.test(textOf(file).split("\n")[3]);
    const given = isFuncfl && endsAtCutoff(file) ? copyOf(asSetfl(file, names[0])) : file;
    await compare(
      "eam",
      isFuncfl && given === file ? "eam" : file.endsWith(".fs") ? "eam/fs" : "eam/alloy",
      given,
      names,
      4,
    );
    count(`EAM files that agree${given === file ? "" : ", as setfl"}`);
  });

  /** The styles that could be mistaken for ours, by the names of their files. */
  const lookalikes = [
    [/\.adp$/, readEam, /\(adp\)/],
    [/\.cdeam$/, readEam, /\(cd-eam\)/],
    [/\.eam\.he$/, readEam, /eam\/he/],
    [/\.meam(\.sw)?(\.spline)?$/, readEam, /MEAM/],
    [/eam\.poly$/, readEam, /polymorphic/],
    [/\.tersoff(\.\w+)?$/, readStillingerWeber, /Tersoff/],
    [/\.vashishta$/, readStillingerWeber, /Vashishta/],
    [/\.edip$/, readStillingerWeber, /EDIP/],
    [/\.gw(\.zbl)?$/, readStillingerWeber, /Gao-Weber/],
    [/\.sw\.quip$/, readStillingerWeber, /QUIP/],
  ];

  test.each(labelled(potentials.filter((path) => !isOurs(path))))("%s is refused", async (_, file) => {
    const [, ownReader, name] = lookalikes.find(([pattern]) => pattern.test(file)) ?? [];
    for (const read of [readEam, readStillingerWeber])
      await expect(read(readFileSync(file), "file")).rejects.toMatchObject({
        name: "InputError",
        message: expect.stringMatching(read === ownReader ? name : /^file/),
      });
    count(name ? "potentials refused by name" : "other files of the potentials refused");
  });
});

describe.runIf(isInstalled)("data files", () => {
  const ourStyles = ["atomic", "charge", "bond", "angle", "molecular", "full"];
  const isDataFile = (path) => {
    const text = textOf(path);
    return /^[ \t]*\d+[ \t]+atom types/m.test(text.slice(0, 5000)) && /^[ \t]*Atoms[ \t\r]*(#.*)?$/m.test(text);
  };

  /** That of a script that reads the file, else of its own heading, else the one that the scripts beside it share. */
  function styleOf(path, text) {
    const scripts = examples
      .filter((each) => dirname(each) === dirname(path) && /(^|\/)in\.|\.(in|lmp)$/.test(each))
      .map(textOf)
      .filter((script) => /^\s*read_data/m.test(script));
    const styleIn = (script) => /^[ \t]*atom_style\s+(\w+)/m.exec(script)?.[1] ?? "atomic";
    const own = scripts.find(
      (script) => script.split(/\s+/).includes(basename(path, ".gz")) && !/^\s*include/m.test(script),
    );
    const shared = new Set(scripts.filter((script) => /^\s*atom_style/m.test(script)).map(styleIn));
    const hint = /^[ \t]*Atoms[ \t]*#[ \t]*(\w+)/m.exec(text)?.[1];
    return hint ?? (own && styleIn(own)) ?? (shared.size === 1 ? [...shared][0] : styleByWidth(text));
  }

  function styleByWidth(text) {
    const { length } = /^[ \t]*Atoms.*\n\s*([^#\n]*)/m.exec(text)[1].trim().split(/\s+/);
    return { 5: "atomic", 6: "charge", 7: "full" }[length > 7 ? length - 3 : length];
  }

  /** Other sections would need the styles and fixes of the example's own script. */
  function atomsAndMasses(text) {
    const [header, ...sections] = text
      .slice(text.indexOf("\n"))
      .split(/^(?=[ \t]*[A-Z][A-Za-z0-9 ]*[ \t\r]*(?:#.*)?$)/m);
    const kept = header.split("\n").filter((line) => /atoms|atom types|[xyz]lo|xy xz/.test(line));
    return `title\n\n${kept.join("\n")}\n\n${sections.filter((section) => /^\s*(Atoms|Masses)\b/.test(section)).join("\n")}`;
  }

  function readByLammps(text, style) {
    const folder = scratch({ data: atomsAndMasses(text) });
    const input = `atom_style ${style}
      box tilt large
      read_data data
      ${/^\s*Masses/m.test(text) ? "" : "mass * 1"}
      write_dump all custom atoms id type mass xu yu zu modify sort id format float %.15g
      print "CELL $(lx) 0 0 $(xy) $(ly) 0 $(xz) $(yz) $(lz) $(xlo) $(ylo) $(zlo)"
    `;
    const output = execFileSync("lmp", ["-log", "none"], { cwd: folder, input, encoding: "utf8" });
    const numbersIn = (line) => line.trim().split(" ").map(Number);
    const rows = readFileSync(join(folder, "atoms"), "utf8").trim().split("\n").slice(9).map(numbersIn);
    return { box: numbersIn(/^CELL (.*)/m.exec(output)[1]), rows };
  }

  test.each(labelled(examples.filter(isDataFile)))("%s", async (_, path) => {
    const text = textOf(path);
    // The style dpd has a temperature where charge has a charge, and neither is used.
    const style = styleOf(path, text)?.replace(/^dpd$/, "charge");
    const read = (request) => readStructure(readFileSync(path), "file", request);
    const [typo] = /(?<=\s)\d\.\d\.\d+(?=\s)/.exec(text.slice(text.indexOf("\n")).replace(/#.*/g, "")) ?? [];
    if (typo) {
      await expect(read({})).rejects.toThrow(`"${typo}" is not a number`);
      return count("data files refused for a mistyped number");
    }
    if (!ourStyles.includes(style)) {
      const named = new RegExp(`atom style (\\w+ or )*${style === "meso" ? "sph" : style}`);
      const [outcome, message] = await read({}).then(
        ({ warnings }) => ["warned of", warnings.find(({ code }) => code === "assumed-format")?.message],
        (error) => ["refused", error.name === "InputError" && error.message],
      );
      expect(message).toMatch(named);
      return count(`data files of other styles, ${outcome} by name`);
    }
    const { cell, origin, positions, kinds, species, ids } = await read({}).catch((error) => {
      expect(error.message).toMatch(/Set model\.structure\.atomStyle to charge or molecular/);
      count("data files that need atomStyle");
      return read({ atomStyle: style === "charge" ? style : "molecular" });
    });
    const { box, rows } = readByLammps(text, style);
    const size = Math.max(...box.map(Math.abs));
    expect(largestGap(box, [...cell, ...origin])).toBeLessThanOrEqual(1e-12 * size);
    expect(
      Array.from(
        kinds,
        (kind, atom) =>
          `${ids?.[atom] ?? atom + 1} ${kind + 1} ${species[kind].mass?.toPrecision(12) ?? (1).toPrecision(12)}`,
      ).join(),
    ).toBe(rows.map(([id, type, mass]) => `${id} ${type} ${mass.toPrecision(12)}`).join());
    expect(
      largestGap(
        rows.flatMap((row) => row.slice(3)),
        positions,
      ),
    ).toBeLessThan(1e-11 * size);
    count("data files that agree");
  });
});
