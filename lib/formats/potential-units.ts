import { fileError, lineAt, quoted } from "./text.js";

/** LAMMPS's potential files may say on their first line which units they are in. */
export function requireMetalUnits(text: string, file: string): void {
  const [opening] = /^\s*.*/.exec(text) ?? [""];
  const units = /\bUNITS:[ \t]*(\w+)/.exec(opening)?.[1];
  if (units === undefined || units.toLowerCase() === "metal") return;
  throw fileError(
    file,
    lineAt(text, opening.length),
    `the potential is in ${quoted(units)} units. Give one in metal units (eV and Å).`,
  );
}
