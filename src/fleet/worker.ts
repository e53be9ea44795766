// One process of a fleet. It works on its share of the partitions.
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { RecentMap } from '../base/recent-map.js';
import { ANSWER_MS, type Link, openLink } from './connection.js';
import { Partition, type Workplace } from './partition.js';
import { Fatal, pause, persist } from './patience.js';
import { BEAT_MS, Roll } from './roll.js';
import type { Fleet } from './settings.js';
import { type Member, share } from './shares.js';
import { checkDefinition, prepareFleet, storedDefinition } from './streams.js';

export interface WorkOptions {
  /** Hands its partitions over, and ends the work. */
  readonly signal: AbortSignal;
  /** Goes on where input has been dropped before it was worked on. */
  readonly acceptsLoss: boolean;
  readonly tell: (text: string) => void;
  readonly warn: (text: string) => void;
}

/** How often a worker sees whether the fleet has been given another recipe. */
const DEFINITION_MS = 2000;

/** The same warning comes from each partition, and at each try. */
const REPEAT_MS = 60_000;

function sparing(warn: (text: string) => void): (text: string) => void {
  const said = new RecentMap<number>(100);
  return (text) => {
    if (performance.now() - (said.peek(text) ?? -Infinity) < REPEAT_MS) return;
    said.add(text, performance.now());
    warn(text);
  };
}

class Worker {
  private readonly id = `${hostname()}-${process.pid}-${randomBytes(2).toString('hex')}`;
  private readonly partitions = new Map<number, { partition: Partition; ended: Promise<void> }>();
  private readonly leaving = new AbortController();
  private readonly roll: Roll;
  private fault: Error | undefined;
  private told = '';

  constructor(
    private readonly workplace: Workplace,
    private readonly tell: (text: string) => void,
  ) {
    const { link, definition } = workplace;
    this.roll = new Roll(
      link.nats,
      definition.layout,
      () => this.describe(),
      () => this.rebalance(),
    );
  }

  async run(): Promise<void> {
    const { link, definition, warn } = this.workplace;
    const { signal } = this.leaving;
    void link.nats
      .closed()
      .then((error) => this.leave(new Fatal(`The server has closed the connection: ${error?.message}`)));
    void this.watchLink(link, warn);
    this.roll.beat();
    const beats = setInterval(() => this.beat(), BEAT_MS);
    while (!signal.aborted) {
      void storedDefinition(link, definition.layout)
        .then((running) => running && checkDefinition(definition, running))
        .catch((error: Error) => error instanceof Fatal && this.leave(error));
      await pause(DEFINITION_MS, signal);
    }
    const { fault } = this;
    this.beat();
    for (const { partition } of this.partitions.values()) partition.stop();
    await Promise.all(Array.from(this.partitions.values(), ({ ended }) => ended));
    clearInterval(beats);
    if (fault) throw fault;
  }

  leave(fault?: Error): void {
    if (!this.leaving.signal.aborted) this.fault = fault;
    this.leaving.abort();
  }

  private async watchLink({ nats }: Link, warn: (text: string) => void): Promise<void> {
    for await (const status of nats.status()) {
      if (status.type === 'disconnect') warn('The server is gone. The work goes on when it is back.');
      else if (status.type === 'reconnect') this.tell(`Connected again, to ${status.server}.`);
      else if (status.type === 'error') warn(`The server says: ${status.error.message}`);
    }
  }

  private describe(): Member {
    const held = [...this.partitions.keys()].sort((a, b) => a - b);
    const working = held.filter((index) => this.partitions.get(index)!.partition.isWorking);
    return { id: this.id, held, working, isLeaving: this.leaving.signal.aborted };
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
        .catch((error: Error) => this.leave(error))
        .finally(() => {
          this.partitions.delete(index);
          this.roll.beat();
        });
      this.partitions.set(index, { partition, ended });
    }
    if (free.length > 0) this.roll.beat();
  }
}

/** Makes whatever streams are missing, and works until it is stopped. */
export async function work(fleet: Fleet, { signal, acceptsLoss, tell, ...options }: WorkOptions): Promise<void> {
  const warn = sparing(options.warn);
  const link = await persist(() => openLink(fleet.access), signal, warn);
  if (!link) return;
  try {
    await persist(() => prepareFleet(link, fleet), signal, warn);
    if (signal.aborted) return;
    const worker = new Worker({ link, definition: fleet, acceptsLoss, warn }, tell);
    signal.addEventListener('abort', () => worker.leave());
    await worker.run();
  } finally {
    const flushed = new AbortController();
    await Promise.race([link.nats.flush().catch(() => undefined), pause(ANSWER_MS, flushed.signal)]);
    flushed.abort();
    await link.nats.close();
  }
}
