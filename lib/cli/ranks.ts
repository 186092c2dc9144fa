// A command under --mpi. Rank 0 carries it out, and the others serve it until it ends.
import { writeSync } from "node:fs";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { type Message, Rank } from "../cluster/cluster.js";
import { Server } from "../cluster/server.js";
import { InputError, messageOf } from "../errors.js";
import { launched } from "../launcher.js";
import { joinWorld, type Listener, type World } from "../native/mpi.js";
import { reportFailure } from "./failure.js";

/** For what cannot wait for the other ranks. Files are replaced by renaming, so those that are there are whole. */
function abort(world: World, message?: string, status = 1): void {
  process.stderr.write(message ? `error: ${message}\n` : "", () => world.abort(status));
}

/** If rank 0 cannot join either, it speaks, and the launcher ends the rest. If it can, it waits inside MPI for them. */
async function joinOrLeave(listener: Listener): Promise<World> {
  const { rank, localRank } = launched();
  try {
    return joinWorld(listener);
  } catch (error) {
    if (rank === 0) throw error;
    await sleep(localRank === 0 ? 4000 : 6000);
    if (localRank === 0) {
      writeSync(process.stderr.fd, `error: Rank ${rank} on ${hostname()}: ${messageOf(error)}\n`);
      // MPICH's launcher ends the others only for a rank that was killed.
      process.kill(process.pid, "SIGKILL");
    }
    return process.exit(2);
  }
}

function requireOneWorld({ size }: World): void {
  if (size > 1 || launched().size === 1) return;
  throw new InputError(
    "invalid-option",
    `The launcher started ${launched().size} ranks, but MPI does not join them. Use the mpirun of the library that "ergodic build-mpi" found, or give srun the --mpi that it needs, such as pmix or pmi2.`,
  );
}

/** @param interruption is aborted with a signal's name, wherever that arrives */
export async function onRanks(interruption: AbortController, command: (ranks: Rank[]) => Promise<void>): Promise<void> {
  let dismiss = (): void => {};
  const dismissed = new Promise<void>((resolve) => {
    dismiss = resolve;
  });
  const server = new Server(() => world.traffic());
  const world: World = await joinOrLeave({
    receive(from, sent) {
      const message = sent as Message;
      if ("signal" in message) interruption.abort(message.signal);
      else if (!("request" in message)) ranks[from].hear(message);
      else
        void server.answer(message.request).then((answer) => {
          if (message.number !== undefined) world.send(0, { number: message.number, ...answer } satisfies Message);
        });
    },
    dismiss,
    miss(rank, seconds) {
      const complaint = `${ranks[rank].name} has been silent for ${seconds} s, so it has died or been cut off. A run with --out can be resumed.`;
      // Only one of the others need say that rank 0 is gone.
      if (world.rank <= 1) abort(world, complaint);
      else setTimeout(() => abort(world), 2000);
    },
  });
  const ranks = Array.from({ length: world.size }, (_, rank) => new Rank(rank, rank === 0 ? server : world));
  process.on("uncaughtException", (error) => abort(world, `Rank ${world.rank} on ${hostname()}: ${messageOf(error)}`));

  if (world.rank > 0) {
    const { signal } = interruption;
    const passOn = (): void => world.send(0, { signal: signal.reason } satisfies Message);
    signal.addEventListener("abort", passOn);
    if (signal.aborted) passOn();
    await dismissed;
  } else {
    try {
      requireOneWorld(world);
      await command(ranks);
    } catch (error) {
      reportFailure(error);
    }
    if (ranks.some(({ isStranded }) => isStranded)) return abort(world, undefined, Number(process.exitCode ?? 1));
    // A launcher may cut the output off once a rank has ended with a failure.
    await new Promise((resolve) => process.stdout.write("", resolve));
  }
  await world.finish();
}
