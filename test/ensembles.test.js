// The distributions that the thermostats and the barostat sample, with unequal masses and T ≠ 1.
// Errors come from 32 batches, so expectAgreement's false-alarm rate holds.
import { describe, expect, test } from "vitest";
import { meanEstimate } from "../dist/analysis/jackknife.js";
import { run } from "../dist/index.js";
import { addon } from "../dist/native/addon.js";
import { box, crystal, largestGap, lennardJones, modelOf } from "./support/atoms.js";
import { codesOf, expectAgreement, withInstructionSet, withSystem } from "./support/harness.js";

const masses = { A: 1.7, B: 6 };
const smooth = { type: "lennard-jones", cutoff: 2, truncation: "force-shift" };
const temperature = 2.3;
const thermostats = ["langevin", "nose-hoover", "velocity-rescaling"];

/** The averages of what `read` gives, between calls of `step`. */
async function sample(structure, potential, step, count, read) {
  const [model, options] = modelOf(structure, potential, { masses });
  return withSystem(model, { ...options, temperature, seed: 3, threads: 1 }, async (system) => {
    await system.step({ ...step, steps: 4000 });
    const batches = [];
    for (let batch = 0; batch < 32; batch++) {
      const readings = [];
      for (let taken = 0; taken < count; taken++) {
        await system.step(step);
        readings.push(read(await system.getState()));
      }
      batches.push(readings[0].map((_, k) => meanEstimate(readings.map((reading) => reading[k])).value));
    }
    return batches[0].map((_, k) => meanEstimate(batches.map((batch) => batch[k])));
  });
}

// With eight atoms, 3N and 3N − 3 differ by a seventh.
const fewAtoms = crystal({ cell: box(1.9, 1.9, 3.8), cells: [1, 1, 2], names: ["A", "B"] });

test.each(thermostats)(
  "%s gives the kinetic energy of 3N − 3 degrees of freedom, and no momentum",
  async (thermostat) => {
    const massOf = (k) => (Math.floor(k / 3) % 2 === 0 ? masses.A : masses.B);
    const shape = 21 / 2;
    const [first, second, third, light, momentum] = await sample(
      fewAtoms,
      smooth,
      { timestep: 0.003, steps: 120, temperature, thermostat },
      150,
      ({ velocities }) => {
        const sumOf = (of) => velocities.reduce((sum, velocity, k) => sum + of(velocity, k), 0);
        const kinetic = sumOf((velocity, k) => (massOf(k) * velocity ** 2) / 2) / temperature;
        const own = sumOf((velocity, k) => (massOf(k) === masses.A ? masses.A * velocity ** 2 : 0)) / 12 / temperature;
        return [
          kinetic,
          (kinetic - shape) ** 2,
          (kinetic - shape) ** 3,
          own,
          Math.abs(sumOf((velocity, k) => (k % 3 === 0 ? massOf(k) * velocity : 0))),
        ];
      },
    );
    // The central moments of a gamma distribution.
    expectAgreement(first, shape, "mean");
    expectAgreement(second, shape, "variance");
    expectAgreement(third, 2 * shape, "skewness");
    expect(first.error).toBeLessThan(0.1);
    // Each atom gives its share of the mass to the centre, which is at rest.
    expectAgreement(light, 1 - masses.A / (4 * (masses.A + masses.B)), "the light atoms' temperature");
    expect(momentum.value).toBeLessThan(1e-4);
  },
);

test.each([
  ["isotropic", "langevin"],
  ["per-axis", "nose-hoover"],
  ["z", "velocity-rescaling"],
])("the %s barostat gives an ideal gas its gamma distribution of volume", async (barostat, thermostat) => {
  const pressure = 0.002;
  const gas = crystal({ cell: box(22), cells: [1, 1, 2], names: ["A", "B"] });
  // Nothing holds the shape of a gas, so a short run with a long piston keeps the cell from flattening.
  const ideal = { type: "lennard-jones", cutoff: 0.01, sigma: 0.01, epsilon: 0 };
  const step = {
    timestep: 1e-4,
    steps: barostat === "per-axis" ? 12 : 100,
    temperature,
    thermostat,
    pressure,
    barostat,
    barostatTime: barostat === "per-axis" ? 2e-3 : 1e-3,
  };
  const [first, second, side] = await sample(gas, ideal, step, 80, ({ cell }) => {
    const reduced = (pressure * cell[0] * cell[4] * cell[8]) / temperature;
    return [reduced, (reduced - 9) ** 2, cell[0]];
  });
  // The weight is V^N exp(−PV/T).
  expectAgreement(first, 9, "mean");
  expectAgreement(second, 9, "variance");
  expect(side.value === 22).toBe(barostat === "z");
});

const dynamics = (model, method, until, seed = 1) =>
  run({ model: { type: "atoms", ...model }, method: { type: "dynamics", ...method }, until, seed }).result;

describe("two atoms, whose averages are integrals over their distance", () => {
  const potential = (r) =>
    r < 2
      ? lennardJones(r) - lennardJones(2) - ((r - 2) * (lennardJones(2 + 1e-6) - lennardJones(2 - 1e-6))) / 2e-6
      : 0;
  const warmth = 0.6;
  const integral = (of) =>
    Array.from({ length: 3000 }, (_, k) => 0.5 + (k + 0.5) / 2000).reduce(
      (sum, r) => sum + (4 * Math.PI * r * r * of(potential(r), Math.exp(-potential(r) / warmth))) / 2000,
      0,
    );
  const excluded = (4 * Math.PI * 0.5 ** 3) / 3 - integral((_, weight) => weight - 1);
  const volume = 4.1 ** 3;
  const energy = integral((u, weight) => u * weight) / (volume - excluded);
  const exact = {
    energy: energy / 2,
    heatCapacity: (integral((u, weight) => u * u * weight) / (volume - excluded) - energy ** 2) / warmth ** 2 / 2,
    pressure: warmth * (1 / volume + 1 / (volume - excluded)),
    kineticTemperature: warmth,
  };
  const model = {
    structure: { count: 2, density: 2 / volume, composition: { A: 1, B: 1 } },
    potential: smooth,
    masses,
  };
  const method = {
    temperature: warmth,
    timestep: 0.012,
    thermostatTime: 3,
    equilibrationSteps: 1000,
    stepsPerStructure: 20,
    radialBins: 20,
  };

  test("dynamics gives the energy, heat capacity, pressure and g(r)", async () => {
    const { tables, warnings } = await dynamics(model, { ...method, steps: 20000, replicas: 2 }, { blocks: 32 });
    for (const [column, value] of Object.entries(exact))
      expectAgreement(tables.thermodynamics[0][column], value, column);
    expect(tables.thermodynamics[0].energy.error).toBeLessThan(0.04 * Math.abs(exact.energy));
    const shell = Array.from({ length: 100 }, (_, k) => 1.1 + (k + 0.5) / 1000);
    const boltzmann =
      shell.reduce((sum, r) => sum + r * r * Math.exp(-potential(r) / warmth), 0) /
      shell.reduce((sum, r) => sum + r * r, 0);
    expectAgreement(
      tables.radialDistribution.find((row) => row.distance === 1.15).pairCorrelation,
      (boltzmann * volume) / (volume - excluded),
      "g(1.15)",
    );
    expect(warnings).toEqual([]);
  });

  // Over 150 seeds the counts have deviations of 3.8% and 1.9%; the bounds are 3.5 of those from 68% and 94%.
  test("error bars from one correlated trajectory cover the exact energy", async () => {
    const scores = [];
    for (let seed = 1; seed <= 150; seed++) {
      const [row] = (
        await dynamics(model, { ...method, thermostatTime: 1, stepsPerStructure: 0, steps: 6000 }, { blocks: 8 }, seed)
      ).tables.thermodynamics;
      scores.push(Math.abs(row.energy.value - exact.energy) / row.energy.error);
    }
    const within = (limit) => scores.filter((score) => score <= limit).length / scores.length;
    expect(Math.abs(within(1) - 0.68)).toBeLessThan(0.135);
    expect(within(2)).toBeGreaterThan(0.87);
  });
});

const liquid = { structure: { count: 108, density: 0.75, composition: { A: 3, B: 1 } }, potential: smooth, masses };

test("all thermostats give a liquid one energy and one pressure", async () => {
  const rows = [];
  for (const thermostat of thermostats)
    rows.push(
      (await dynamics(liquid, { temperature: 1.6, thermostat, replicas: 2 }, { blocks: 32 })).tables.thermodynamics[0],
    );
  for (const column of ["energy", "pressure", "heatCapacity"]) {
    for (const { [column]: other } of rows.slice(1))
      expectAgreement(
        { ...other, error: Math.hypot(other.error, rows[0][column].error) },
        rows[0][column].value,
        column,
      );
  }
});

test.each(["isotropic", "per-axis", "z"])(
  "in metal units, the %s barostat holds a crystal at its pressure",
  async (barostat) => {
    const silicon = {
      structure: { lattice: "diamond", cells: 2, latticeConstant: 5.45 },
      potential: { type: "stillinger-weber", preset: "silicon" },
    };
    const result = await dynamics(
      silicon,
      { temperature: 150, pressure: 30000, barostat, replicas: 2 },
      { blocks: 32 },
    );
    const [row] = result.tables.thermodynamics;
    for (const column of {
      isotropic: ["pressure"],
      "per-axis": ["pressureXX", "pressureYY", "pressureZZ"],
      z: ["pressureZZ"],
    }[barostat])
      expectAgreement(row[column], 30000, column);
    expectAgreement(row.pressureXY, 0, "shear");
    expect(row.edgeA.value > 10.8999).toBe(barostat === "z");
    // Nearly harmonic: half a k_B for each of 3N − 3 coordinates and for each free edge.
    expectAgreement(row.heatCapacity, (189 + (barostat === "per-axis" ? 3 : 1)) / 128, "heat capacity", 0.03);
    expectAgreement(row.kineticTemperature, 150, "temperature");
    expect([row.targetPressure, result.warnings, result.units["tables.thermodynamics.pressure"]]).toEqual([
      30000,
      [],
      "bar",
    ]);
    expect(result.job.method.timestep).toBeGreaterThan(0.0007);
    expect(result.job.method.timestep).toBeLessThan(0.002);
  },
);

test("without a thermostat, the error in the energy goes as the square of the step, and the motion is reversible", async () => {
  const [model, options] = modelOf(crystal({ cell: box(5), cells: [3, 3, 3], shake: 0.1, names: ["A", "B"] }), smooth, {
    masses,
    precision: "double",
  });
  const errorWith = (timestep) =>
    withSystem(model, { ...options, temperature, seed: 1 }, async (system) => {
      const totalEnergy = () => system.evaluate().then(({ energy, kineticEnergy }) => energy + kineticEnergy);
      const [before, start] = [await totalEnergy(), await system.getState()];
      await system.step({ timestep, steps: Math.round(0.4 / timestep) });
      const error = (await totalEnergy()) - before;
      await system.setState({ velocities: (await system.getState()).velocities.map((velocity) => -velocity) });
      await system.step({ timestep, steps: Math.round(0.4 / timestep) });
      expect(largestGap((await system.getState()).positions, start.positions)).toBeLessThan(1e-10);
      return error;
    });
  expect((await errorWith(0.002)) / (await errorWith(0.001))).toBeCloseTo(4, 0);
});

test("a run at constant energy reports its drift, and warns when it is large", async () => {
  const method = { ensemble: "nve", temperature: 1.5, steps: 8000, equilibrationSteps: 500 };
  const [sound, rough] = await Promise.all(
    [0.004, 0.0265].map((timestep) => dynamics(liquid, { ...method, timestep })),
  );
  expect(Math.abs(sound.values.energyDrift.value)).toBeLessThan(2e-5);
  expect([sound.warnings, "heatCapacity" in sound.tables.thermodynamics[0]]).toEqual([[], false]);
  expect(codesOf(rough)).toContain("energy-drift");
});

test("the tuned integrator and its noise follow the plain ones", async () => {
  const [model, options] = modelOf(crystal({ cell: box(5), cells: [3, 3, 3], shake: 0.1, names: ["A", "B"] }), smooth, {
    masses,
    precision: "double",
  });
  const after = (instructionSet) =>
    withInstructionSet(instructionSet, () =>
      withSystem(model, { ...options, temperature, seed: 1 }, async (system) => {
        for (const thermostat of thermostats)
          await system.step({ timestep: 0.004, steps: 10, temperature, thermostat, pressure: 3 });
        return (await system.getState()).velocities;
      }),
    );
  const plain = await after("plain");
  // The noise is drawn in single precision.
  for (const instructionSet of addon().instructionSets.slice(1))
    expect(largestGap(await after(instructionSet), plain)).toBeLessThan(2e-5);
});

// The values of Steinhardt, Nelson and Ronchetti (1983), with 14 neighbours in bcc.
test.each([
  ["fcc", 1.05, 0.19094, 0.57452, 12],
  ["hcp", 1.05, 0.09722, 0.48476, 12],
  ["bcc", 1.05, 0.03637, 0.51069, 14],
  ["sc", 0.8, 0.76376, 0.35355, 6],
])("a cold %s crystal has its bond order and its coordination", async (lattice, density, order4, order6, neighbors) => {
  const method = { temperature: 1e-8, timestep: 0.001, equilibrationSteps: 0, steps: 4, radialRange: 3 };
  const result = await dynamics({ structure: { lattice, cells: 3, density }, potential: smooth }, method);
  const [row] = result.tables.thermodynamics;
  expect([row.steinhardtQ4.value, row.steinhardtQ6.value]).toEqual([
    expect.closeTo(order4, 4),
    expect.closeTo(order6, 4),
  ]);
  const count = result.arrays.positions.shape[0];
  const shells = result.tables.radialDistribution.filter(({ distance }) => distance < result.job.method.bondLength);
  const found = shells.reduce(
    (sum, { distance, pairCorrelation }) =>
      sum + (pairCorrelation.value * 4 * Math.PI * ((distance + 0.015) ** 3 - (distance - 0.015) ** 3)) / 3,
    0,
  );
  expect((found * density * (count - 1)) / count).toBeCloseTo(neighbors, 8);
});

test("free atoms under friction have the displacement of Ornstein and Uhlenbeck", async () => {
  const model = {
    structure: { count: 50, density: 1 },
    potential: { type: "lennard-jones", cutoff: 1, epsilon: 0 },
    masses: { 1: 3 },
  };
  const method = { temperature, timestep: 0.02, thermostatTime: 1.5, steps: 800, equilibrationSteps: 500 };
  const { tables } = await dynamics(model, method, { blocks: 32 });
  expect(tables.displacement.map((row) => row.time)).toEqual(Array.from({ length: 16 }, (_, k) => k + 1));
  for (const { time, meanSquareDisplacement } of tables.displacement) {
    expectAgreement(
      meanSquareDisplacement,
      ((6 * temperature * 1.5) / 3) * (time - 1.5 * (1 - Math.exp(-time / 1.5))) * (49 / 50),
      `at ${time}`,
    );
  }
});

test("a crystal that melts during the run is not passed off as equilibrium", async () => {
  const model = { structure: { lattice: "fcc", cells: 4, density: 0.8 }, potential: smooth };
  const result = await dynamics(model, {
    temperature: 1.2,
    timestep: 0.004,
    thermostatTime: 20,
    ensemble: "nvt",
    equilibrationSteps: 0,
    steps: 4000,
  });
  expect(codesOf(result).some((code) => ["not-equilibrated", "few-blocks"].includes(code))).toBe(true);
});
