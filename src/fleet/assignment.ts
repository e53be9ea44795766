import { range } from '../math/numbers.js';

/** The content of a worker's heartbeat. */
export interface Member {
  readonly id: string;
  /** The worker's partitions, including those that it is still loading or is handing over. */
  readonly held: readonly number[];
  /** The partitions whose input the worker is reading. */
  readonly working: readonly number[];
  readonly isLeaving?: boolean;
}

/**
 * The partitions that each worker should have: as even as can be, with as few moves as can be. Every worker works this
 * out for itself, and all get the same once they have the same heartbeats.
 */
export function assignPartitions(members: readonly Member[], partitions: number): Map<string, number[]> {
  // If the partitions do not divide evenly, the workers that hold most get the extra ones.
  const staying = members
    .filter(({ isLeaving }) => !isLeaving)
    .sort((a, b) => b.held.length - a.held.length || (a.id < b.id ? -1 : 1));
  const quotaAt = (rank: number): number => Math.ceil((partitions - rank) / staying.length);
  const free = new Set(range(partitions));
  const kept = staying.map(({ held }, rank) => {
    const own = held.filter((partition) => free.has(partition)).slice(0, quotaAt(rank));
    for (const partition of own) free.delete(partition);
    return own;
  });
  const rest = [...free];
  return new Map(
    staying.map(({ id }, rank) => [id, [...kept[rank], ...rest.splice(0, quotaAt(rank) - kept[rank].length)]]),
  );
}
