import { defineConfig } from "vitest/config";

const project = (name, include, testTimeout) => ({
  test: {
    name,
    include: [include],
    // A guard against hangs. No test asserts on speed.
    testTimeout,
    // The compiled package is loaded by Node itself, as users load it.
    server: { deps: { external: [/\/(bundle|dist)\//] } },
  },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project("main", "test/*.test.js", 240_000),
      project("gpu", "test/gpu/*.test.js", 900_000),
      project("integration", "test/integration/*.test.js", 1_200_000),
      project("mpi", "test/mpi/*.test.js", 300_000),
      project("calibration", "test/calibration/*.test.js", 3_600_000),
      project("sanitized", "test/sanitized/*.test.js", 300_000),
      project("long", "test/long/*.test.js", 3_600_000),
    ],
  },
});
