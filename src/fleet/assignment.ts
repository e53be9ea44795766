import { range } from '../math/numbers.js';

/** What a worker says of itself. */
export interface Member {
  readonly id: string;
  /** The partitions that are its own, also while it takes them up or hands them over. */
  readonly held: readonly number[];
  /** Those that it is reading. */
  readonly working: readonly number[];
  readonly isLeaving?: boolean;
}

/**
 * The partitions that each worker should have: as even as can be, with as few moves as can be. Every worker works this
 * out for itself, and all get the same once they have heard the same.
 */
export function assignPartitions(members: readonly Member[], partitions: number): Map<string, number[]> {
  // Those that have most get the shares that are one larger.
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
