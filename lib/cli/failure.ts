// How each kind of failure ends the command.
import { InputError, messageOf } from "../errors.js";
import { launched } from "../launcher.js";

/** Under --mpi all ranks meet the same fault in the arguments, and the first speaks for them. */
export const isSpokenFor = (): boolean => process.argv.includes("--mpi") && launched().rank > 0;

export function reportFailure(error: unknown): void {
  console.error(`error: ${messageOf(error)}`);
  process.exitCode = error instanceof InputError ? 2 : 1;
}
