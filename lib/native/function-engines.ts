// Engines for a surface that is a user's function: on a worker thread, or in slices on the calling one.
import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Arguments, RawEngine } from "./addon.js";
import { FunctionHost, type LogDensity, type Request, stackOf } from "./function-host.js";
import type { Answer, WorkerData } from "./function-worker.js";

/** Serves one request at a time. A pause holds back the next slice of work. */
abstract class QueuedEngine implements RawEngine {
  private last: Promise<unknown> = Promise.resolve();
  private pause: { over: Promise<void>; end(): void } | undefined;
  private isClosed = false;

  protected abstract serve(request: Request): Promise<unknown>;

  open(kind: string, settings: Arguments, parent?: number): Promise<{ handle: number }> {
    return this.enqueue({ action: "open", kind, settings, parent }) as Promise<{ handle: number }>;
  }

  call(handle: number, verb: string, settings: Arguments): Promise<unknown> {
    return this.enqueue({ action: "call", handle, verb, settings });
  }

  release(handle: number): void {
    void this.enqueue({ action: "release", handle });
  }

  setPaused(paused: boolean): void {
    if (paused === (this.pause !== undefined)) return;
    this.pause?.end();
    let end = (): void => {};
    const over = new Promise<void>((resolve) => {
      end = resolve;
    });
    this.pause = paused ? { over, end } : undefined;
  }

  close(): void {
    this.isClosed = true;
    this.setPaused(false);
  }

  private enqueue(request: Request): Promise<unknown> {
    const served = this.last.then(async () => {
      await this.pause?.over;
      if (this.isClosed) throw new Error("the engine is closed");
      return this.serve(request);
    });
    this.last = served.catch(() => {});
    return served;
  }
}

export class CallingThreadEngine extends QueuedEngine {
  private readonly host: FunctionHost;

  constructor(logDensity: LogDensity, dimension: number, instructionSet: string) {
    super();
    this.host = new FunctionHost(logDensity, dimension, instructionSet);
  }

  protected async serve(request: Request): Promise<unknown> {
    if (request.action !== "call") return this.host.serve(request);
    const reply = this.host.serve({ ...request, settings: { ...request.settings, slice: 0.01 } });
    await nextTurn();
    return reply;
  }
}

export class WorkerEngine extends QueuedEngine {
  private readonly worker: Worker;
  private waiting: ((answer: Answer) => void) | undefined;
  private death: Answer | undefined;

  constructor(workerData: WorkerData) {
    super();
    const entry = new URL("./function-worker.js", import.meta.url);
    // As text, it starts whatever --input-type the process has. What the module prints must not mix with --json.
    this.worker = new Worker(`import(${JSON.stringify(entry)})`, { eval: true, workerData, stdout: true });
    this.worker.stdout.on("data", (text) => process.stderr.write(text));
    const die = (reason: string): void => {
      this.death ??= { failure: { message: `The thread that runs ${workerData.module.file} ${reason}` } };
      this.waiting?.(this.death);
    };
    this.worker.on("message", (answer) => this.waiting?.(answer));
    this.worker.on("error", (error) => die(`failed:\n${stackOf(error)}`));
    this.worker.on("exit", (status) => die(`ended with status ${status}.`));
  }

  override close(): void {
    super.close();
    void this.worker.terminate();
  }

  protected async serve(request: Request): Promise<unknown> {
    const { reply, failure } =
      this.death ??
      (await new Promise<Answer>((resolve) => {
        this.waiting = resolve;
        this.worker.postMessage(request);
      }));
    if (!failure) return reply;
    const { message, code, cause } = failure;
    throw Object.assign(new Error(message, cause && { cause }), code && { code });
  }
}
