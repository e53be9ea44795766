// Looking at a running fleet, and changing it.
import { range } from '../math/numbers.js';
import { type Link, openLink } from './connection.js';
import { callRoll } from './roll.js';
import type { Definition, Fleet } from './settings.js';
import { checkLayout, mappingFault, redefine, stateOf, storedDefinition } from './streams.js';
import { placeOf } from './subjects.js';

export interface PartitionStatus {
  partition: number;
  worker: string | null;
  /** Messages that are out, and those that wait. They are null if the streams do not answer. */
  done: number | null;
  lag: number | null;
}

async function withRunning<Result>(
  fleet: Fleet,
  use: (link: Link, running: Definition) => Promise<Result>,
): Promise<Result> {
  const link = await openLink(fleet.access);
  try {
    const running = await storedDefinition(link, fleet.layout);
    if (!running) throw new Error(`The server has no fleet ${fleet.layout.name} yet. tustin fleet work starts it.`);
    checkLayout(fleet.layout, running.layout);
    return await use(link, running);
  } finally {
    await link.nats.close();
  }
}

export function statusOf(fleet: Fleet): Promise<{ partitions: PartitionStatus[]; fault?: string }> {
  const { layout } = fleet;
  return withRunning(fleet, async (link) => {
    const members = await callRoll(link.nats, layout);
    const ofPartition = async (partition: number): Promise<PartitionStatus> => {
      const lastOf = (kind: 'in' | 'out'): Promise<number | null> =>
        stateOf(link, placeOf(layout, kind, partition).stream).then(
          ({ last_seq }) => last_seq,
          () => null,
        );
      const [done, taken] = [await lastOf('out'), await lastOf('in')];
      const worker = members.find(({ working }) => working.includes(partition))?.id ?? null;
      return { partition, worker, done, lag: done === null || taken === null ? null : taken - done };
    };
    return {
      partitions: await Promise.all(range(layout.partitions).map(ofPartition)),
      fault: await mappingFault(link, layout),
    };
  });
}

export const update = (fleet: Fleet): Promise<void> =>
  withRunning(fleet, (link, running) => redefine(link, fleet, running));
