import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    maxWorkers: 2,
    // A guard against hangs. No test asserts on speed.
    testTimeout: 240_000,
    // The compiled package is loaded by Node itself, as users load it.
    server: { deps: { external: [/\/dist\//] } },
  },
});
