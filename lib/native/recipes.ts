// Engines described by plain data, which another rank can be sent.
import { addon, type RawEngine } from "./addon.js";
import { WorkerEngine } from "./function-engines.js";
import type { WorkerData } from "./function-worker.js";

export type EngineRecipe = { threads: number; instructionSet: string } | WorkerData;

export const rawEngine = (recipe: EngineRecipe): RawEngine =>
  "module" in recipe ? new WorkerEngine(recipe) : new (addon().Engine)(recipe);
