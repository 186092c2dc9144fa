/** Bytes that stay where they are, on another rank or in a file, until they are needed. */
export abstract class DeferredBytes {
  constructor(readonly length: number) {}

  abstract read(): Promise<Uint8Array>;
  /** They will not be read again. */
  abstract release(): void;
}
