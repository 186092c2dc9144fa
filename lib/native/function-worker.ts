// A worker thread that loads a user's module, and computes with it.
import { readFile } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import { parentPort, workerData } from "node:worker_threads";
import { messageOf, systemCode } from "../errors.js";
import { decodeText, fileError } from "../formats/text.js";
import { FunctionHost, type LogDensity, type Request, stackOf } from "./function-host.js";

export interface WorkerData {
  module: { file: string; path: string; bytes: Uint8Array };
  dimension: number;
  instructionSet: string;
}

export interface Answer {
  reply?: unknown;
  failure?: { message: string; code?: string; cause?: Error };
}

/**
 * From its own place, so that it can import its neighbours. The run's copy serves if the file has changed, or if Node
 * would not take it for a module.
 */
async function importModule({ file, path, bytes }: WorkerData["module"]): Promise<{ default?: unknown }> {
  const isUnchanged = (await readFile(path).catch(() => undefined))?.equals(bytes);
  const text = `${await decodeText(bytes, file)}\n//# sourceURL=${pathToFileURL(path)}`;
  const fromCopy = (): Promise<object> => import(`data:text/javascript;base64,${Buffer.from(text).toString("base64")}`);
  const advice = isUnchanged
    ? "Mend it; a module that imports others should end in .mjs"
    : `Put back the file that the run began with, at ${path}`;
  try {
    if (!isUnchanged) return await fromCopy();
    return await import(pathToFileURL(path).href).catch((error) =>
      error instanceof SyntaxError || systemCode(error) === "ERR_UNKNOWN_FILE_EXTENSION"
        ? fromCopy()
        : Promise.reject(error),
    );
  } catch (error) {
    throw fileError(
      file,
      undefined,
      `it could not be loaded. ${advice}.\n${stackOf(error).replace(/data:text\/javascript;base64,[\w+/=]*/g, file)}`,
    );
  }
}

async function openHost({ module, dimension, instructionSet }: WorkerData): Promise<FunctionHost> {
  const { default: given } = await importModule(module);
  // TypeScript's CommonJS output has it one level down.
  const logDensity = typeof given === "function" ? given : Reflect.get(Object(given), "default");
  if (typeof logDensity !== "function")
    throw fileError(
      module.file,
      undefined,
      "its default export is not a function. Write: export default function (x, gradient) { … }",
    );
  return new FunctionHost(logDensity as LogDensity, dimension, instructionSet);
}

const opening = openHost(workerData);
opening.catch(() => {});

// Requests are answered in order.
parentPort?.on("message", async (request: Request) => {
  let answer: Answer;
  try {
    answer = { reply: (await opening).serve(request) };
  } catch (error) {
    const thrown = error instanceof Error ? error.cause : undefined;
    const cause =
      thrown instanceof Error ? Object.assign(new Error(thrown.message), { stack: thrown.stack }) : undefined;
    answer = { failure: { message: messageOf(error), code: systemCode(error), cause } };
  }
  parentPort?.postMessage(answer);
});
