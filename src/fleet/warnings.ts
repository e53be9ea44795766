// What may be wrong with a server's setup, though a worker cannot be sure.
import { range } from '../math/numbers.js';
import { isBefore210, type Link } from './connection.js';
import { stateOf } from './streams.js';
import { devicePermission, type Layout, placeOf } from './subjects.js';

/** The server tells only the device that it lacks a permission, so a fleet that has had no reading names this cause. */
async function permissionWarning(link: Link, layout: Layout): Promise<string | undefined> {
  if (!link.nats.info?.auth_required) return undefined;
  for (const partition of range(layout.partitions))
    if ((await stateOf(link, placeOf(layout, 'in', partition).stream)).last_seq > 0) return undefined;
  return `No reading has come yet. ${devicePermission(layout)}`;
}

function replicaWarning(link: Link, { replicas }: Layout): string | undefined {
  if (replicas === 1 || !isBefore210(link)) return undefined;
  const problem = `The replicas of nats-server ${link.nats.info?.version} can diverge when a server is killed, and lose readings`;
  return `${problem}. Use 2.10 or later for a cluster.`;
}

export const setupWarnings = async (link: Link, layout: Layout): Promise<string[]> =>
  [await permissionWarning(link, layout), replicaWarning(link, layout)].filter((text) => text !== undefined);
