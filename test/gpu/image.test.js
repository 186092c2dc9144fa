// What nvcc made of the kernels, for every architecture in the image.
import { expect } from "vitest";
import { compilerLog, ptxOf, resources } from "../../bench/cuda-image.mjs";
import { rooflines } from "../../bench/roofline.mjs";
import { hostKernels, imageTest } from "../support/devices.js";

const architectures = () => [...new Set(resources().map(({ architecture }) => architecture))];

imageTest("every kernel compiles for every architecture with no warning, spill or stack", () => {
  expect(architectures()).toEqual(expect.arrayContaining([75, 80, 86, 89, 90]));
  expect(compilerLog()).not.toMatch(/warning|error/i);
  expect(resources()).toHaveLength(architectures().length * ptxOf(75).size);
  expect(resources().filter(({ spilledBytes, stackBytes }) => spilledBytes + stackBytes > 0)).toEqual([]);
  // Any block of 256 threads must be able to launch.
  expect(resources().filter(({ registers, sharedBytes }) => registers > 255 || sharedBytes > 48 * 1024)).toEqual([]);
});

imageTest("each kernel's parameters are laid out as the host passes them", async () => {
  const host = await hostKernels();
  for (const architecture of architectures()) {
    const entries = [...ptxOf(architecture)].filter(([name]) => !name.startsWith("text_"));
    const nameOf = (entry) => entry.split("_")[1];
    expect(new Set(entries.map(([entry]) => nameOf(entry)))).toEqual(new Set(host.keys()));
    for (const [entry, { parameters }] of entries) {
      expect(parameters, `${entry} for sm_${architecture}`).toEqual(
        host.get(nameOf(entry)).map(({ size, alignment }) => ({ size, alignment })),
      );
      // The least that OpenCL promises; CUDA allows four times as much.
      expect(parameters.reduce((bytes, { size }) => bytes + size, 0)).toBeLessThanOrEqual(1024);
    }
  }
});

imageTest("no spin kernel fuses, approximates or flushes, which would change its bits", () => {
  for (const architecture of architectures())
    for (const [name, { lines }] of ptxOf(architecture)) {
      // Without a stated rounding, the assembler may fuse a product and a sum.
      const loose = /\b(fma|mad)\.\w+\.f|\.approx|\.ftz|\.full|\b(add|sub|mul)\.f/;
      if (name.startsWith("spins_"))
        expect(
          lines.filter((line) => loose.test(line)),
          name,
        ).toEqual([]);
    }
});

// Counts of instructions and bytes, not times.
imageTest("the multispin kernels' bound on an A100 is under 1 ps and 0.6 bytes a flip", () => {
  const spins = rooflines().filter(({ gpu, unit }) => gpu === "A100" && unit === "flip");
  expect(spins).toHaveLength(4);
  for (const { name, bound, bytes, askedBytes } of spins) {
    expect(bound, name).toBeLessThan(1);
    expect(bytes, name).toBeLessThanOrEqual(0.6);
    expect(askedBytes, name).toBeGreaterThan(bytes);
  }
});
