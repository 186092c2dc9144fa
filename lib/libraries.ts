// Libraries that few jobs need, and that would take a fifth of a small job's time to load.
import { createRequire } from "node:module";

const load = createRequire(import.meta.url);

export const matrices = (): typeof import("ml-matrix") => load("ml-matrix");
export const fourierTransform = (): typeof import("fft.js") => load("fft.js");
export const editDistances = (): typeof import("fastest-levenshtein") => load("fastest-levenshtein");
