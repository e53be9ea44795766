// One member of a fleet. It works on its share of the partitions.
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { Partition, type WorkerContext } from './partition.js';
import { HEARTBEAT_MS, type Report, Membership } from './membership.js';
import { type Member, assignPartitions } from './assignment.js';

export class Worker {
  private readonly id = `${hostname()}-${process.pid}-${randomBytes(2).toString('hex')}`;
  private readonly partitions = new Map<number, { partition: Partition; ended: Promise<void> }>();
  private readonly heartbeatTimer = setInterval(() => this.heartbeat(), HEARTBEAT_MS);
  private readonly membership: Membership;
  private isLeaving = false;
  private lastLogged = '';

  constructor(
    private readonly context: WorkerContext,
    private readonly tell: (text: string) => void,
    private readonly onFault: (fault: Error) => void,
  ) {
    const { connection, definition } = context;
    this.membership = new Membership(
      connection.nats,
      definition.layout,
      () => this.describe(),
      () => this.rebalance(),
    );
    this.membership.heartbeat();
  }

  /** Hands this worker's partitions over to the others. */
  async leave(): Promise<void> {
    this.isLeaving = true;
    this.heartbeat();
    for (const { partition } of this.partitions.values()) partition.stop();
    await Promise.all(Array.from(this.partitions.values(), ({ ended }) => ended));
    clearInterval(this.heartbeatTimer);
  }

  report(): Report {
    const heldUp = Array.from(this.partitions, ([index, { partition }]) => [index, partition.failure] as const);
    return { ...this.describe(), heldUp: Object.fromEntries(heldUp) };
  }

  private describe(): Member {
    const held = [...this.partitions.keys()].sort((a, b) => a - b);
    const working = held.filter((index) => this.partitions.get(index)!.partition.isWorking);
    return { id: this.id, held, working, isLeaving: this.isLeaving };
  }

  private heartbeat(): void {
    this.rebalance();
    this.membership.heartbeat();
    const { held, working, isLeaving } = this.describe();
    const text = `${this.id} has ${held.length} of ${this.context.definition.layout.partitions} partitions.`;
    if (isLeaving || held.length > working.length || text === this.lastLogged || !this.membership.members()) return;
    this.tell((this.lastLogged = text));
  }

  private rebalance(): void {
    const members = this.membership.members();
    if (!members) return;
    const assigned = assignPartitions(members, this.context.definition.layout.partitions).get(this.id) ?? [];
    for (const [index, { partition }] of this.partitions) if (!assigned.includes(index)) partition.stop();
    const free = assigned.filter((index) => !members.some(({ held }) => held.includes(index)));
    for (const index of free) {
      const partition = new Partition(this.context, index);
      const ended = partition
        .run()
        .catch(this.onFault)
        .finally(() => {
          this.partitions.delete(index);
          this.membership.heartbeat();
        });
      this.partitions.set(index, { partition, ended });
    }
    if (free.length > 0) this.membership.heartbeat();
  }
}
