// The whole public surface.
export { extrapolate, findPeak } from "./analysis/user/curves.js";
export { freeEnergyMap, mbar, reweight, wham } from "./analysis/user/samples.js";
export { findTransition } from "./analysis/user/transition.js";
export { InputError } from "./errors.js";
export type { Job } from "./job/schema.js";
export type { Estimate, Warning } from "./result.js";
export type { AtomSystem } from "./run/atom-system.js";
export type { SimulationEvent } from "./run/events.js";
export type { ResumeOptions, RunOptions } from "./run/options.js";
export type { Result } from "./run/result-type.js";
export { resume, run, type Simulation } from "./run/simulation.js";
export type { SpinSystem } from "./run/spin-system.js";
export { createSystem, type SystemOptions } from "./run/system.js";
