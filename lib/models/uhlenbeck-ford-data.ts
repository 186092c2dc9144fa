export const measuredAtoms = 864;
export const measurements: Record<number, [number, number][]> = {};
