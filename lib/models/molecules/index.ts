import * as molecule from "./molecule.js";

export const models = [molecule] as const;
