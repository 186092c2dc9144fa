import * as peptide from "./peptide.js";

export const models = [peptide] as const;
