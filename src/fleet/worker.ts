// One member of a fleet. It works on its share of the partitions.
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { Partition, type Workplace } from './partition.js';
import { BEAT_MS, type Report, Roll } from './roll.js';
import { type Member, share } from './shares.js';

export class Worker {
  private readonly id = `${hostname()}-${process.pid}-${randomBytes(2).toString('hex')}`;
  private readonly partitions = new Map<number, { partition: Partition; ended: Promise<void> }>();
  private readonly beats = setInterval(() => this.beat(), BEAT_MS);
  private readonly roll: Roll;
  private isLeaving = false;
  private told = '';

  constructor(
    private readonly workplace: Workplace,
    private readonly tell: (text: string) => void,
    private readonly onFault: (fault: Error) => void,
  ) {
    const { link, definition } = workplace;
    this.roll = new Roll(
      link.nats,
      definition.layout,
      () => this.describe(),
      () => this.rebalance(),
    );
    this.roll.beat();
  }

  /** Hands its partitions over. */
  async leave(): Promise<void> {
    this.isLeaving = true;
    this.beat();
    for (const { partition } of this.partitions.values()) partition.stop();
    await Promise.all(Array.from(this.partitions.values(), ({ ended }) => ended));
    clearInterval(this.beats);
  }

  report(): Report {
    const heldUp = Array.from(this.partitions, ([index, { partition }]) => [index, partition.trouble] as const);
    return { ...this.describe(), heldUp: Object.fromEntries(heldUp) };
  }

  private describe(): Member {
    const held = [...this.partitions.keys()].sort((a, b) => a - b);
    const working = held.filter((index) => this.partitions.get(index)!.partition.isWorking);
    return { id: this.id, held, working, isLeaving: this.isLeaving };
  }

  private beat(): void {
    this.rebalance();
    this.roll.beat();
    const { held, working, isLeaving } = this.describe();
    const text = `${this.id} has ${held.length} of ${this.workplace.definition.layout.partitions} partitions.`;
    if (isLeaving || held.length > working.length || text === this.told || !this.roll.members()) return;
    this.tell((this.told = text));
  }

  private rebalance(): void {
    const members = this.roll.members();
    if (!members) return;
    const due = share(members, this.workplace.definition.layout.partitions).get(this.id) ?? [];
    for (const [index, { partition }] of this.partitions) if (!due.includes(index)) partition.stop();
    const free = due.filter((index) => !members.some(({ held }) => held.includes(index)));
    for (const index of free) {
      const partition = new Partition(this.workplace, index);
      const ended = partition
        .run()
        .catch(this.onFault)
        .finally(() => {
          this.partitions.delete(index);
          this.roll.beat();
        });
      this.partitions.set(index, { partition, ended });
    }
    if (free.length > 0) this.roll.beat();
  }
}
