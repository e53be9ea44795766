// The work on one partition: take up its checkpoint, replay what is already out, and go on.
import { count, duration } from '../base/text.js';
import { canonicalJson } from '../cascade/snapshot.js';
import { range } from '../math/numbers.js';
import { decodeCheckpoint, encodeCheckpoint, type Progress } from './checkpoint.js';
import { isBefore210, type Link } from './connection.js';
import { BATCH, Feed } from './feed.js';
import { answer, lost, openSensors, type Output } from './messages.js';
import { MqttCopies } from './mqtt.js';
import type { MqttMonitor } from './mqtt-monitor.js';
import { Outlet } from './outlet.js';
import { Damage, persist } from './patience.js';
import type { Definition } from './settings.js';
import { Shelf } from './shelf.js';
import { type Kind, type Place, placeOf } from './subjects.js';

/** Checkpoints are at least so far apart, and take no more than this share of the time. */
const CHECKPOINT_MS = 5000;
const CHECKPOINT_SHARE = 0.02;

const nextBatch = (after: number, last: number): number[] =>
  range(Math.min(BATCH, last - after)).map((at) => after + 1 + at);

export interface Workplace {
  readonly link: Link;
  readonly definition: Definition;
  readonly mqtt: MqttMonitor;
  readonly acceptsLoss: boolean;
  readonly warn: (text: string) => void;
}

export class Partition {
  private hasResumed = false;
  /** Why a read or a write keeps failing. */
  private stepTrouble: string | undefined;
  /** Why the work keeps starting over. That may be the checkpoint, so only a checkpoint clears it. */
  private restartTrouble: string | undefined;
  private readonly stopping = new AbortController();
  private readonly feed: Feed;
  private readonly outlet: Outlet;
  private readonly shelf: Shelf;
  private storedSequence = 0;
  private nextCheckpointMs = 0;
  /** The end of the latest gap in the input that has been accepted. */
  private admittedGap = 0;

  constructor(
    private readonly workplace: Workplace,
    private readonly index: number,
  ) {
    this.feed = new Feed(workplace.link, this.placeOf('in'), workplace.warn);
    const out = this.placeOf('out');
    this.outlet = new Outlet(workplace.link, out, new MqttCopies(workplace.link, out.stream, workplace.mqtt));
    this.shelf = new Shelf(workplace.link, this.placeOf('state'));
  }

  /** Why it is held up. */
  get trouble(): string | undefined {
    return this.stepTrouble ?? this.restartTrouble;
  }

  get isWorking(): boolean {
    return this.hasResumed && !this.trouble;
  }

  /** Ends soon after `stop`, with a checkpoint; or fails for good. */
  async run(): Promise<void> {
    const work = (): Promise<void> => this.work().finally(() => (this.hasResumed = false));
    const onTrouble = (text: string): void => this.warnHeldUp((this.restartTrouble = text));
    await persist(work, this.stopping.signal, onTrouble).finally(() => this.feed.close());
  }

  stop(): void {
    this.stopping.abort();
  }

  private async work(): Promise<void> {
    const { signal } = this.stopping;
    const { method } = this.workplace.definition;
    const progress = await this.resume();
    this.hasResumed = true;
    if (canonicalJson(progress.method) !== canonicalJson(method)) {
      // What is out was made by the former recipe, so it is replayed by that.
      while (!signal.aborted && progress.sequence < this.outlet.last) await this.advance(progress, this.outlet.last);
      if (signal.aborted) return;
      await this.changeMethod(progress);
    }
    while (!signal.aborted) {
      if (!(await this.advance(progress, Infinity))) return;
      const isDue = signal.aborted || performance.now() > this.nextCheckpointMs;
      // A full store drops readings unseen, so the first partition tests it with checkpoints while none come.
      const isTest = !signal.aborted && (this.index === 0 || this.restartTrouble);
      if (isDue && (progress.sequence > this.storedSequence || isTest)) await this.store(progress);
    }
  }

  private async resume(): Promise<Progress> {
    const { definition, warn } = this.workplace;
    const { method } = definition;
    const stored = await this.shelf.take();
    const progress = stored
      ? await decodeCheckpoint(stored, this.placeOf('state').stream, warn)
      : { sequence: 0, method, engine: openSensors(method, warn) };
    await this.reach(this.outlet, progress.sequence, (sequence) => lost(definition.layout, sequence));
    const input = new Outlet(this.workplace.link, this.placeOf('in'));
    await this.reach(input, this.outlet.last, (sequence) => ({ sequence, subject: 'lost', data: '' }));
    // The first checkpoint says which recipe the first outputs come from.
    if (stored) [this.storedSequence, this.nextCheckpointMs] = [progress.sequence, performance.now() + CHECKPOINT_MS];
    else await this.store(progress);
    return progress;
  }

  /** A server that loses power may lose the end of a stream. If that is accepted, its numbers are used up again. */
  private async reach(stream: Outlet, last: number, filler: (sequence: number) => Output): Promise<void> {
    await stream.look();
    if (stream.last >= last) return;
    this.admit(`The server has lost the last ${count(last - stream.last, 'message')} of ${stream.place.stream}.`);
    while (stream.last < last) await stream.write(nextBatch(stream.last, last).map(filler));
  }

  private admit(loss: string): void {
    if (!this.workplace.acceptsLoss) throw new Damage(`${loss} To go on without them, work with --accept-loss.`);
    this.workplace.warn(loss);
  }

  /** Works on one batch. It returns false if it was stopped before the outputs were in their stream. */
  private async advance(progress: Progress, until: number): Promise<boolean> {
    const { layout } = this.workplace.definition;
    const next = progress.sequence + 1;
    const batch = await this.persist(() => this.feed.read(next, this.stopping.signal));
    if (!batch) return true;
    const outputs =
      batch.first > next
        ? await this.bridge(progress, Math.min(batch.first - 1, until))
        : batch.inputs.slice(0, until - progress.sequence).map((input) => answer(progress.engine, layout, input));
    if (outputs.length === 0) return true;
    // The sensors have had the batch, so it gets one try even after a stop.
    const write = (): Promise<boolean> => this.outlet.write(outputs);
    const isWritten = await write().catch(() => this.persist(write));
    if (isWritten === false) throw new Error('The server has lost outputs that it had taken');
    progress.sequence += outputs.length;
    return !!isWritten;
  }

  /** Gives the next outputs for a gap in the input that ends with `last`. */
  private async bridge(progress: Progress, last: number): Promise<Output[]> {
    const { link, definition, warn } = this.workplace;
    const { stream } = this.placeOf('in');
    await this.outlet.look();
    const unworked = last - Math.max(progress.sequence, this.outlet.last);
    if (unworked <= 0)
      warn(
        `Readings that are out have left ${stream} before a checkpoint, so its sensors go on from an earlier state.`,
      );
    else if (last > this.admittedGap) {
      const refused = isBefore210(link) ? ", and this server also counts those that an account's max_file refused" : '';
      const age = `It keeps them for ${duration(definition.keepSeconds)}${refused}.`;
      this.admit(`${count(unworked, 'message')} left ${stream} before any worker came to them. ${age}`);
      this.admittedGap = last;
    }
    progress.sequence = Math.max(progress.sequence, Math.min(last, this.outlet.last));
    return nextBatch(progress.sequence, last).map((sequence) => lost(definition.layout, sequence));
  }

  private async changeMethod(progress: Progress): Promise<void> {
    const { definition, warn } = this.workplace;
    const { method } = definition;
    const engine = openSensors(method, warn);
    if (method.timestampUnit !== progress.method.timestampUnit || !engine.succeed(progress.engine))
      warn('The new recipe cannot go on from the former one, so the sensors start afresh.');
    await this.store(Object.assign(progress, { method, engine }));
  }

  private async store(progress: Progress): Promise<void> {
    const startMs = performance.now();
    await this.shelf.put(await encodeCheckpoint(progress));
    [this.storedSequence, this.restartTrouble] = [progress.sequence, undefined];
    this.nextCheckpointMs = startMs + Math.max(CHECKPOINT_MS, (performance.now() - startMs) / CHECKPOINT_SHARE);
  }

  private persist<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    const onTrouble = (text: string): void => this.warnHeldUp((this.stepTrouble = text));
    return persist(work, this.stopping.signal, onTrouble).finally(() => (this.stepTrouble = undefined));
  }

  private warnHeldUp(text: string): void {
    this.workplace.warn(`Partition ${this.index} is held up: ${text}`);
  }

  private placeOf(kind: Kind): Place {
    return placeOf(this.workplace.definition.layout, kind, this.index);
  }
}
