// Who is in the fleet. It only decides who works: if two think that a partition is theirs, the outlet keeps it right.
import { setTimeout } from 'node:timers/promises';
import { createInbox, type Msg, type NatsConnection } from '@nats-io/transport-node';
import type { Member } from './assignment.js';
import { type Layout, ownSubject } from './subjects.js';

export const HEARTBEAT_MS = 500;

/** A worker that is silent for so long is taken for dead. */
const DEAD_AFTER_MS = 5000;

/** A worker that has not heard itself for so long has been cut off or frozen. */
const ISOLATED_AFTER_MS = DEAD_AFTER_MS / 2;

/** How long the others get to answer a call of the roll. */
const REPLY_MS = 400;

/** A worker's answer to a call of the roll. One of Tustin 0.1.0 gives neither of the additions. */
export interface Report extends Member {
  /** Why partitions are held up, by their numbers. */
  readonly heldUp?: Record<number, string | undefined>;
  /** What is wrong apart from any partition. */
  readonly faults?: string[];
}

function memberIn(message: Msg): Member | undefined {
  try {
    const member = message.json<Member>();
    return typeof member.id === 'string' && [member.held, member.working].every(Array.isArray) ? member : undefined;
  } catch {
    return undefined;
  }
}

export function serveReports(nats: NatsConnection, layout: Layout, report: () => Report): void {
  nats.subscribe(ownSubject(layout, 'call'), {
    callback: (error, request) => void (error ?? request.respond(JSON.stringify(report()))),
  });
}

/** The workers that answer now. */
export async function requestReports(nats: NatsConnection, layout: Layout): Promise<Report[]> {
  const members: Report[] = [];
  const inbox = nats.subscribe(createInbox(), {
    callback: (error, message) => {
      const member = !error && memberIn(message);
      if (member) members.push(member);
    },
  });
  nats.publish(ownSubject(layout, 'call'), '', { reply: inbox.getSubject() });
  await setTimeout(2 * REPLY_MS);
  inbox.unsubscribe();
  return members;
}

export class Membership {
  private readonly others = new Map<string, { member: Member; receivedMs: number }>();
  /** Before this, silence proves nothing. */
  private completeFromMs = Infinity;
  /** When its own word last came back. */
  private ownHeartbeatMs = -Infinity;

  constructor(
    private readonly nats: NatsConnection,
    private readonly layout: Layout,
    private readonly self: () => Member,
    onChange: () => void,
  ) {
    nats.subscribe(ownSubject(layout, 'beat'), {
      callback: (error, message) => {
        const member = error ? undefined : memberIn(message);
        if (member && this.receive(member)) onChange();
      },
    });
  }

  /** All the workers; or nothing, while this one has not listened for long enough to tell. */
  members(): Member[] | undefined {
    const nowMs = performance.now();
    if (nowMs < this.completeFromMs || nowMs - this.ownHeartbeatMs > ISOLATED_AFTER_MS) return undefined;
    for (const [id, { receivedMs }] of this.others) if (nowMs - receivedMs > DEAD_AFTER_MS) this.others.delete(id);
    return [this.self(), ...Array.from(this.others.values(), ({ member }) => member)];
  }

  heartbeat(): void {
    if (!this.nats.isClosed()) this.nats.publish(ownSubject(this.layout, 'beat'), JSON.stringify(this.self()));
  }

  /** It returns whether there is anything new in it. */
  private receive(member: Member): boolean {
    const receivedMs = performance.now();
    if (member.id === this.self().id) {
      // After an outage, the others need time to come back too.
      if (this.ownHeartbeatMs === -Infinity) this.completeFromMs = receivedMs + REPLY_MS;
      else if (receivedMs - this.ownHeartbeatMs > ISOLATED_AFTER_MS)
        this.completeFromMs = receivedMs + ISOLATED_AFTER_MS;
      this.ownHeartbeatMs = receivedMs;
      return false;
    }
    const known = this.others.get(member.id)?.member;
    this.others.set(member.id, { member, receivedMs });
    if (!known) this.heartbeat();
    return JSON.stringify(known) !== JSON.stringify(member);
  }
}
