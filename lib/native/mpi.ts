// The MPI addon, and values sent from rank to rank through it.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { deserialize, serialize } from "node:v8";
import { InputError, messageOf } from "../errors.js";
import { packageRoot } from "../package.js";
import { addon } from "./addon.js";

export interface Traffic {
  messages: number;
  bytes: number;
}

interface MpiAddon {
  wireVersion: number;
  start(
    listener: (from: number, part?: Uint8Array) => void,
    patienceSeconds: number,
  ): { rank: number; size: number; wire: unknown };
  dispatch(to: number, kind: number, part: Uint8Array): void;
  stopBeating(): void;
  traffic(): Traffic;
  finish(): void;
  abort(status: number): never;
}

export interface World extends Pick<MpiAddon, "traffic" | "abort"> {
  rank: number;
  size: number;
  /** Messages to one rank arrive in order. */
  send(to: number, message: unknown): void;
  /** The others call this when rank 0 has dismissed them. Nothing is sent afterwards. */
  finish(): Promise<void>;
}

export interface Listener {
  receive(from: number, message: unknown): void;
  dismiss(): void;
  /** Rank 0 watches the others, and they watch it. */
  miss(rank: number, seconds: number): void;
}

/** The first byte of each part. A farewell follows all else, so no rank stops listening while another still sends. */
const Part = { inner: 0, last: 1, farewell: 2 } as const;
const partBytes = 32 * 2 ** 20;

export const mpiFolder = (): string => resolve(process.env.ERGODIC_MPI?.trim() || join(packageRoot, "build-mpi"));

function loadAddon(): MpiAddon {
  const path = join(mpiFolder(), "ergodic_mpi.node");
  const refuse = (complaint: string): InputError =>
    new InputError("invalid-option", `${complaint}. Build it against this site's MPI, once, with: ergodic build-mpi`);
  if (!existsSync(path)) throw refuse(`--mpi needs the MPI addon, which is not in ${mpiFolder()}`);
  // UCX, which many MPI libraries load, patches the calls that map memory as if no other thread were running.
  process.env.UCX_MEM_EVENTS ??= "no";
  let loaded: MpiAddon;
  try {
    loaded = createRequire(import.meta.url)(path) as MpiAddon;
  } catch (error) {
    throw refuse(
      `The MPI addon did not load (${messageOf(error).split("\n")[0]}); perhaps its MPI's module is not loaded`,
    );
  }
  if (loaded.wireVersion !== addon().wireVersion) throw refuse("The MPI addon belongs to another version of Ergodic");
  return loaded;
}

function patienceSeconds(): number {
  const text = process.env.ERGODIC_RANK_TIMEOUT?.trim() || "30";
  if (/^\d{1,6}$/.test(text) && Number(text) >= 3) return Number(text);
  const message = `ERGODIC_RANK_TIMEOUT must be a whole number of seconds, 3 or more; got "${text}". Unset it for 30.`;
  throw new InputError("invalid-option", message);
}

/** Once in a process. */
export function joinWorld(listener: Listener): World {
  const mpi = loadAddon();
  const patience = patienceSeconds();
  const begun = new Map<number, Uint8Array[]>();
  let [farewells, isFinished] = [0, false];
  let wake = (): void => {};
  const { rank, size, wire } = mpi.start((from, part) => {
    if (!part) return listener.miss(from, patience);
    if (part[0] === Part.farewell) {
      farewells++;
      return rank === 0 ? wake() : listener.dismiss();
    }
    const parts = [...(begun.get(from) ?? []), part.subarray(1)];
    begun.set(from, part[0] === Part.last ? [] : parts);
    if (part[0] === Part.last) listener.receive(from, deserialize(parts.length > 1 ? Buffer.concat(parts) : parts[0]));
  }, patience);
  addon().attachWire(wire);
  return {
    ...{ rank, size, traffic: mpi.traffic, abort: mpi.abort },
    send(to, message) {
      const bytes = serialize(message);
      for (let first = 0; first < bytes.length && !isFinished; first += partBytes)
        mpi.dispatch(
          to,
          first + partBytes < bytes.length ? Part.inner : Part.last,
          bytes.subarray(first, first + partBytes),
        );
    },
    async finish() {
      isFinished = true;
      mpi.stopBeating();
      const peers = rank === 0 ? Array.from({ length: size - 1 }, (_, k) => k + 1) : [0];
      for (const peer of peers) mpi.dispatch(peer, Part.farewell, new Uint8Array());
      while (farewells < peers.length)
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      mpi.finish();
    },
  };
}
