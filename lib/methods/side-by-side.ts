// Protocols that differ in one key, run as one whose tables have a column for that key.
import { isDeepStrictEqual } from "node:util";
import { sum } from "../analysis/jackknife.js";
import type { Findings, Protocol, TaskPlan } from "./protocol.js";

export interface KeyColumn {
  name: string;
  unit: string;
  /** By protocol. */
  values: readonly number[];
}

/** The key comes after the temperature. */
export function withKey(tables: Findings["tables"], name: string, value: number): Findings["tables"] {
  return Object.fromEntries(
    Object.entries(tables).map(([table, rows]) => [
      table,
      rows?.map((row) => ({ temperature: row.temperature, [name]: value, ...row })),
    ]),
  );
}

export function withKeyUnits(
  units: Record<string, string>,
  { name, unit }: Omit<KeyColumn, "values">,
): Record<string, string> {
  const tables = new Set(
    Object.keys(units).flatMap((path) => (path.startsWith("tables.") ? [path.split(".")[1]] : [])),
  );
  return { ...units, ...Object.fromEntries([...tables].map((table) => [`tables.${table}.${name}`, unit])) };
}

export function joinedTables(lots: readonly Findings["tables"][]): Findings["tables"] {
  return Object.fromEntries(Object.keys(lots[0]).map((table) => [table, lots.flatMap((lot) => lot[table] ?? [])]));
}

/** Values, arrays and files are the first one's. The protocols must have equally many parts. */
export function sideBySide(protocols: readonly Protocol[], key: KeyColumn): Protocol<unknown[], unknown[]> {
  const [first] = protocols;
  const { workUnit, files, chained, defaultBlocks, deviceObstacle, memoryAdvice } = first;
  // Each gets its own chains and its own random streams.
  const apart = (plan: TaskPlan, index: number, part: number): TaskPlan => ({
    ...plan,
    chain: (plan.chain ?? part) * protocols.length + index,
    settings: { ...plan.settings, stage: Number(plan.settings.stage) + 1024 * index },
  });
  const each = <Result>(make: (protocol: Protocol, index: number) => Result | Promise<Result>): Promise<Result[]> =>
    Promise.all(protocols.map(make));
  const ownOf = (replies: unknown[], index: number): unknown[] =>
    replies.slice(index * first.parts, (index + 1) * first.parts);
  return {
    ...{ workUnit, files, chained, defaultBlocks, deviceObstacle, memoryAdvice },
    units: withKeyUnits(first.units, key),
    parts: first.parts * protocols.length,
    initialTuning: protocols.map(({ initialTuning }) => initialTuning),
    prepare(tunings) {
      const rounds = protocols.map((protocol, index) => protocol.prepare?.(tunings[index]));
      const places = rounds.flatMap((round, index) =>
        round ? Array.from({ length: round.parts }, (_, part) => ({ round, index, part })) : [],
      );
      if (places.length === 0) return undefined;
      return {
        stage: places[0].round.stage,
        parts: places.length,
        task: (at) => apart(places[at].round.task(places[at].part), places[at].index, places[at].part),
        review: (replies) =>
          each(
            (_, index) =>
              rounds[index]?.review(replies.filter((_, at) => places[at].index === index)) ?? tunings[index],
          ),
      };
    },
    // What was tuned differently for each is left to be tuned again, to the same values.
    settings(tunings) {
      const all = protocols.map((protocol, index) => protocol.settings(tunings[index]) as Record<string, unknown>);
      return Object.fromEntries(
        Object.entries(all[0]).filter(([name, value]) => all.every((own) => isDeepStrictEqual(own[name], value))),
      );
    },
    block(tunings, block, at) {
      const [index, part] = [Math.floor(at / first.parts), at % first.parts];
      return apart(protocols[index].block(tunings[index], block, part), index, part);
    },
    drawsIn: (tunings, block, replies) =>
      protocols.flatMap((protocol, index) => protocol.drawsIn?.(tunings[index], block, ownOf(replies, index)) ?? []),
    gather: (tunings, replies, block) =>
      each((protocol, index) => protocol.gather(tunings[index], ownOf(replies, index), block)),
    merge: (earlier, later) => each((protocol, index) => protocol.merge(earlier[index], later[index])),
    supersede: (evidence) => evidence.map((own) => first.supersede?.(own) ?? own),
    evidenceBytes: (tunings) => sum(protocols.map((protocol, index) => protocol.evidenceBytes(tunings[index]))),
    async estimate(tunings, bins, detailed) {
      const found = await each((protocol, index) =>
        protocol.estimate(
          tunings[index],
          bins.map(({ blocks, evidence }) => ({ blocks, evidence: evidence[index] })),
          detailed,
        ),
      );
      const warnings = found.flatMap(({ warnings: own }, index) =>
        own.map(({ code, message }) => ({
          code,
          message: protocols.length > 1 ? `At ${key.name} ${key.values[index]}: ${message}` : message,
        })),
      );
      return {
        ...found[0],
        tables: joinedTables(found.map(({ tables }, index) => withKey(tables, key.name, key.values[index]))),
        warnings,
      };
    },
  };
}
