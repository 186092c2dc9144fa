// Every pair of a model and an equilibrium method, against an exact or an independent answer.
// The errors have 15 degrees of freedom or more, so one of the 900 checks fails by chance in under 3% of reseedings.
import { describe, expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { atoms } from "../support/atom-models.js";
import { termsOf, thermodynamicsOf } from "../support/exact.js";
import { atomPair, averagesOf, blumeCapelStates, pottsStates, rodChain, rotorChain } from "../support/exact-sites.js";
import { codesOf, expectAgreement, expectSame, randomGraph } from "../support/harness.js";
import { oscillatorAverages, oscillators } from "../support/surfaces.js";

const canonical = ["monte-carlo", "replica-exchange", "population-annealing"].map((type) => ({ type }));
const weighted = ["wang-landau", "transition-matrix", "multicanonical", "microcanonical", "tsallis"].map((type) => ({
  type,
}));
const variants = [
  ...["standard", "entropic"].map((algorithm) => ({ type: "wang-landau", algorithm })),
  { type: "wang-landau", algorithm: "restarted", cycles: 1, stageSweeps: 40 },
  { type: "wang-landau", windows: 3 },
  { type: "transition-matrix", algorithm: "pure", solver: "chain" },
  ...["wang-landau", "remuca", "mucarem"].map((weights) => ({ type: "multicanonical", weights })),
];
const byDynamics = [
  ...["replica-exchange", "population-annealing", "wang-landau", "multicanonical", "tsallis"].map((type) => ({ type })),
  { type: "replica-exchange", massScaling: true },
  { type: "multicanonical", weights: "mucarem" },
].map((method) => ({ ...method, sampler: "dynamics", timestep: 0.008 }));
const byHmc = ["replica-exchange", "population-annealing", "wang-landau", "multicanonical", "tsallis"].map((type) => ({
  type,
  sampler: "hmc",
}));
const flatIn = (...all) => all.flatMap((each) => ["wang-landau", "multicanonical"].map((type) => ({ type, ...each })));

const cached = (make) => {
  let kept;
  return () => {
    kept ??= make();
    return kept;
  };
};
const enumerated = (model) => async (temperature) => {
  const { energy, heatCapacity, freeEnergy, magnetization } = thermodynamicsOf(await termsOf(model), temperature).row;
  return { energy, heatCapacity, freeEnergy, magnetization };
};
const summed = (make, size, names) => {
  const states = cached(make);
  return (temperature) => averagesOf(states(), temperature, size, names);
};
const isingType = (model, methods = weighted) => ({
  model,
  temperature: [2.5, 1.2],
  methods,
  exact: enumerated(model),
});

const pairVolume = 3.3 ** 3;
const pairOfAtoms = atoms({ count: 2, density: 2 / pairVolume }, { type: "lennard-jones", cutoff: 1.6 });

// The canonical methods of Ising-type models are in equilibrium.test.js.
const cases = {
  ising: isingType({ type: "ising", size: [3, 3], field: 0.3 }, [
    ...weighted,
    ...flatIn({ flatIn: "magnetization" }, { flatIn: ["energy", "magnetization"] }),
  ]),
  "edwards-anderson": isingType({ type: "edwards-anderson", size: [2, 2, 2] }, [
    ...weighted,
    ...flatIn({ flatIn: "overlap", reference: [1, -1, 1, 1, -1, -1, 1, 1] }),
  ]),
  "sherrington-kirkpatrick": isingType({ type: "sherrington-kirkpatrick", spins: 8 }),
  "spin-graph": isingType(randomGraph(9, 0.4, 2), [
    ...weighted,
    ...flatIn({ flatIn: ["energy", "magnetization"] }).slice(0, 1),
  ]),
  potts: {
    model: { type: "potts", size: [3, 3], states: 3 },
    temperature: [1.5, 0.7],
    methods: [...canonical, ...weighted, ...variants],
    exact: summed(() => pottsStates([3, 3], 3), 9, ["magnetization"]),
  },
  "blume-capel": {
    model: { type: "blume-capel", size: [3, 3], crystalField: 1.73 },
    temperature: [1.5, 0.8],
    methods: [...canonical, ...weighted, ...flatIn({ flatIn: ["energy", "occupancy"] })],
    exact: summed(() => blumeCapelStates([3, 3], 1.73), 9, ["magnetization", "occupancy"]),
  },
  "lebwohl-lasher": {
    model: { type: "lebwohl-lasher", size: [7], boundary: "open" },
    temperature: [1, 0.25],
    methods: [...canonical, ...weighted],
    exact: (temperature) => rodChain(7, temperature),
  },
  xy: {
    model: { type: "xy", size: [7], boundary: "open" },
    temperature: [1.5, 0.4],
    methods: [...canonical, ...weighted],
    exact: (temperature) => rotorChain(7, temperature),
  },
  oscillators: {
    model: oscillators,
    temperature: [2, 0.5],
    methods: [
      ...canonical,
      ...weighted,
      // The test for drift has few degrees of freedom in a ladder's usual two chains, and errs in a few runs in 100.
      ...byHmc.map((method) => ({
        ...method,
        sampler: "monte-carlo",
        ...(method.type === "replica-exchange" && { replicas: 8 }),
      })),
      { type: "multicanonical", weights: "mucarem", extraChances: 2, integrator: "two-stage", refreshAngle: 0.3 },
    ],
    exact: (temperature) => oscillatorAverages(oscillators, temperature),
  },
  // At a temperature T, β = 2 gives the moments of β = 2/T, with x scaled by √T.
  "coulomb-gas": {
    model: { type: "coulomb-gas", ensemble: "ginibre", count: 5, beta: 2 },
    temperature: [1, 0.5],
    methods: [{ type: "monte-carlo" }, { type: "replica-exchange" }],
    exact: (temperature) => ({ secondMoment: temperature / 5 + 2 / 5 }),
  },
  atoms: {
    model: pairOfAtoms,
    temperature: [1.2, 0.4],
    methods: [...canonical, ...weighted, ...byDynamics, ...byHmc],
    // Dynamics samples with an error of order the squared step.
    slack: (method) => (method.timestep ? 2e-3 : 1e-5),
    exact(temperature) {
      const { virial, entropy, ...columns } = averagesOf(atomPair(pairVolume, 1.6), temperature, 2, ["virial"]);
      return { ...columns, pressure: (2 * temperature + virial / 3) / pairVolume };
    },
  },
};

describe.each(Object.entries(cases))("%s", (_, { model, temperature, methods, exact, slack = () => 1e-6 }) => {
  test.each(methods)("%j", async (method) => {
    const result = await run({ model, method: { ...method, temperature }, seed: 1 }, { threads: 1 }).result;
    expect(codesOf(result)).toEqual([]);
    expect(result.tables.thermodynamics).toHaveLength(2);
    const hottest = await exact(temperature[0]);
    for (const row of result.tables.thermodynamics) {
      const { freeEnergy, entropy, ...columns } = await exact(row.temperature);
      for (const [name, value] of Object.entries(columns))
        expectAgreement(row[name], value, `${name} at ${row.temperature}`, slack(method));
      if (row.freeEnergy) expectAgreement(row.freeEnergy, freeEnergy, `freeEnergy at ${row.temperature}`, 1e-5);
      const relative = freeEnergy - (hottest.freeEnergy * row.temperature) / temperature[0];
      if (row.relativeFreeEnergy?.error)
        expectAgreement(row.relativeFreeEnergy, relative, "relativeFreeEnergy", slack(method));
      expect(Boolean(row.freeEnergy || row.relativeFreeEnergy)).toBe(
        !["monte-carlo", "replica-exchange"].includes(method.type),
      );
    }
  });
});

describe("atoms at constant pressure", () => {
  const model = atoms({ count: 12, density: 0.6 }, { type: "lennard-jones", cutoff: 1.5, truncation: "force-shift" });
  const states = { temperature: [2, 1.6], pressure: [3, 3.6] };
  const reference = cached(
    () =>
      run({
        model,
        method: { type: "dynamics", ...states, timestep: 0.003, steps: 60_000, stepsPerStructure: 0 },
        seed: 2,
      }).result,
  );
  test.each([
    ...canonical,
    { type: "replica-exchange", sampler: "dynamics" },
    ...[{}, { flatIn: "energy" }, { multibaric: true }].map((more) => ({ type: "multithermal", ...more })),
  ])("%j", async (method) => {
    const result = await run({ model, method: { ...method, ...states }, seed: 1 }).result;
    expect(codesOf(result)).toEqual([]);
    for (const expected of (await reference()).tables.thermodynamics) {
      const row = result.tables.thermodynamics.find(
        (each) => each.temperature === expected.temperature && each.targetPressure === expected.targetPressure,
      );
      for (const name of ["energy", "volume", "heatCapacity"]) expectSame(row[name], expected[name], name, 2e-3);
      expectAgreement(row.pressure, row.targetPressure, "pressure", 0.01);
    }
  });
});
