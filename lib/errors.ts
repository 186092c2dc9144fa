export type InputErrorCode =
  | "invalid-job"
  | "invalid-option"
  | "invalid-file"
  | "unreadable-file"
  | "too-large"
  | "folder-in-use"
  | "unwritable-folder"
  | "invalid-checkpoint";

/** A fault that the user can mend. The message names the key, or the file and line, and the remedy. */
export class InputError extends Error {
  override readonly name = "InputError";

  /** @param path the keys that lead to the fault in the job, if it is there */
  constructor(
    readonly code: InputErrorCode,
    message: string,
    readonly path: readonly (string | number)[] = [],
  ) {
    super(message);
  }
}

export function pathText(path: readonly (string | number)[]): string {
  return path.map((key, depth) => (typeof key === "number" ? `[${key}]` : depth > 0 ? `.${key}` : key)).join("");
}

/** A fault at a key such as `method.update`. */
export function jobError(key: string, complaint: string): InputError {
  return new InputError("invalid-job", `${key} ${complaint}`, key.split("."));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `ENOENT` and the like. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}
