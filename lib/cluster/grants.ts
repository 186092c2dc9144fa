// How the ranks of a node divide the cores and the memory that its scheduler granted.
import { hostname } from "node:os";
import { allowedCpus, cpuQuota, memoryLimit } from "../machine.js";
import { chooseInstructionSet } from "../native/addon.js";
import { version } from "../package.js";

/** What one rank finds where it runs. */
export interface Surroundings {
  host: string;
  version: string;
  instructionSet: string;
  cpus: number[];
  /** The most cores of the node's ranks together, and of this one. */
  nodeCores: number;
  taskCores: number;
  memory: number;
}

export interface Grant {
  /** Among the ranks of its node. */
  localRank: number;
  threads: number;
  memory: number;
}

interface Node {
  ranks: Surroundings[];
  /** By core: the ranks that may use it. */
  sharers: Map<number, number>;
}

export function surroundings(): Surroundings {
  const granted = (name: string): number => Number(process.env[name]) || Number.POSITIVE_INFINITY;
  return {
    ...{ host: hostname(), version, instructionSet: chooseInstructionSet() },
    cpus: allowedCpus(),
    nodeCores: Math.min(cpuQuota(), granted("SLURM_CPUS_ON_NODE")),
    taskCores: granted("SLURM_CPUS_PER_TASK"),
    memory: memoryLimit(),
  };
}

/** A core that several ranks may use counts for each in part, so ranks that are bound to their own keep them whole. */
export function grantsOf(all: readonly Surroundings[]): Grant[] {
  const nodes = new Map<string, Node>();
  const nodeOf = ({ host }: Surroundings): Node => nodes.get(host) ?? { ranks: [], sharers: new Map() };
  for (const own of all) {
    const node = nodeOf(own);
    nodes.set(own.host, node);
    node.ranks.push(own);
    for (const cpu of own.cpus) node.sharers.set(cpu, (node.sharers.get(cpu) ?? 0) + 1);
  }
  return all.map((own) => {
    const { ranks, sharers } = nodeOf(own);
    const share = own.cpus.reduce((total, cpu) => total + 1 / (sharers.get(cpu) ?? 1), 0);
    const cores = Math.min(share, own.nodeCores / ranks.length, own.taskCores);
    return {
      localRank: ranks.indexOf(own),
      threads: Math.max(Math.floor(cores + 0.01), 1),
      memory: own.memory / ranks.length,
    };
  });
}
