// Looking at a running fleet, and changing it.
import { range } from '../math/numbers.js';
import { type Link, openLink } from './connection.js';
import { withCure } from './cures.js';
import { callRoll, type Report } from './roll.js';
import type { Definition, Fleet } from './settings.js';
import { checkLayout, mappingFault, redefine, stateOf, storedDefinition } from './streams.js';
import { type Layout, placeOf } from './subjects.js';
import { setupWarnings } from './warnings.js';

export interface PartitionStatus {
  partition: number;
  worker: string | null;
  /** Why its worker cannot go on. */
  heldUp: string | null;
  /** Messages that are out, and those that wait. They are null if the streams do not answer. */
  done: number | null;
  lag: number | null;
}

export interface FleetStatus {
  partitions: PartitionStatus[];
  /** What is wrong apart from any partition. */
  faults: string[];
  warnings: string[];
}

const faultsOf = (reports: Report[]): string[] => [...new Set(reports.flatMap(({ faults = [] }) => faults))];

async function withRunning<Result>(
  { access, layout }: Fleet,
  use: (link: Link, running: Definition) => Promise<Result>,
): Promise<Result> {
  const link = await openLink(access);
  try {
    const running = await storedDefinition(link, layout);
    if (!running) {
      const [fault] = faultsOf(await callRoll(link.nats, layout));
      const cause = fault ? `A worker cannot start it: ${fault}` : 'tustin fleet work starts it.';
      throw new Error(`The server has no fleet ${layout.name} yet. ${cause}`);
    }
    checkLayout(layout, running.layout);
    return await use(link, running);
  } finally {
    await link.nats.close();
  }
}

async function partitionStatus(
  link: Link,
  layout: Layout,
  partition: number,
  reports: Report[],
): Promise<PartitionStatus> {
  const lastOf = (kind: 'in' | 'out'): Promise<number | null> =>
    stateOf(link, placeOf(layout, kind, partition).stream).then(
      ({ last_seq }) => last_seq,
      () => null,
    );
  const [done, taken] = [await lastOf('out'), await lastOf('in')];
  const worker =
    reports.find(({ working }) => working.includes(partition)) ?? reports.find(({ heldUp }) => heldUp?.[partition]);
  const lag = done === null || taken === null ? null : taken - done;
  return { partition, worker: worker?.id ?? null, heldUp: worker?.heldUp?.[partition] ?? null, done, lag };
}

export function statusOf(fleet: Fleet): Promise<FleetStatus> {
  const { layout } = fleet;
  return withRunning(fleet, async (link) => {
    const reports = await callRoll(link.nats, layout);
    const partitions = await Promise.all(
      range(layout.partitions).map((at) => partitionStatus(link, layout, at, reports)),
    );
    const mapping = await mappingFault(link, layout);
    return {
      partitions,
      faults: [...faultsOf(reports), ...(mapping ? [mapping] : [])],
      warnings: partitions.some(({ lag }) => lag === null) ? [] : await setupWarnings(link, layout),
    };
  });
}

export const update = (fleet: Fleet): Promise<void> =>
  withRunning(fleet, (link, running) =>
    redefine(link, fleet, running).catch((cause: Error) =>
      Promise.reject(new Error(withCure(cause.message), { cause })),
    ),
  );
