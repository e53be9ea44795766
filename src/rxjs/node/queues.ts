// When a queue holds up the sources that fill it.
import { Backlog } from '../../formats/backlog.js';
import { watchStall } from './stall.js';

/** Past this in one queue there is a warning, and waiting earns its sources no more room. */
const MOST_WAITING_BYTES = 2 ** 27;

/** A tick makes room for no more than this, or for one block. It comes to 1 MiB a second, which outruns live audio. */
const BYTES_PER_TICK = 2 ** 18;

/** About what it takes to keep any value in a queue. */
const ENTRY_BYTES = 512;

/** Those of the samples in a value, such as a block or a list of blocks. */
function bytesOf(value: unknown, depth = 3): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if (typeof value !== 'object' || value === null || depth === 0) return 0;
  if (Array.isArray(value)) return value.length * (8 + bytesOf(value[0], depth - 1));
  return Object.values(value).reduce((sum: number, inner) => sum + bytesOf(inner, depth - 1), 0);
}

/** The queue of one of Tustin's sinks, which never needs a source in order to finish a write. */
export class Queue extends Backlog {
  protected bytes = 0;
  /** How many emissions the waiting values come from. One block may give many values. */
  protected emissions = 0;
  /** The sources that its work needs values from. If they waited for the queue, the queue would wait for them. */
  protected readonly feeders = new WeakSet<object>();
  private latest: object | undefined;
  private hasWarned = false;

  holdsUp(source: object): boolean {
    return this.isFull && !this.feeders.has(source);
  }

  /**
   * @param origin The emission that the value comes from: a block of a file, or a chunk of a stream.
   * @returns What to call once the value is done with.
   */
  add(value: unknown, origin: object | undefined): () => void {
    const bytes = ENTRY_BYTES + bytesOf(value);
    const emissions = origin && origin === this.latest ? 0 : 1;
    this.latest = origin;
    this.emissions += emissions;
    this.grow();
    if ((this.bytes += bytes) > MOST_WAITING_BYTES && !this.hasWarned) {
      this.hasWarned = true;
      const cause = "Only Tustin's sources can be paused, and not while the work itself listens to them.";
      process.emitWarning(
        `Over ${MOST_WAITING_BYTES / 2 ** 20} MiB are waiting for work that is slow or has stalled. ${cause}`,
        'TustinWarning',
      );
    }
    return () => {
      this.bytes -= bytes;
      this.emissions -= emissions;
      this.shrink();
    };
  }
}

/**
 * The queue of a `paced`. Its work may be slow, or may be waiting for the very source that the queue holds up, and RxJS
 * has no way to ask which. So the longer one piece of work takes, the more room the queue has. That frees work that
 * waits for its source, while slow work still has a queue of a fixed length.
 */
export class WorkQueue extends Queue {
  /** In emissions. It never shrinks, so that the next stall of the same length costs no time. */
  private room = 0;
  private roomBytes = MOST_WAITING_BYTES;
  /** For how long the present piece of work has held up a source. */
  private ticks = 0;
  private stopWatching: (() => void) | undefined;

  override get isFull(): boolean {
    return super.isFull && (this.emissions >= this.room || this.bytes > this.roomBytes);
  }

  addFeeder(source: object): void {
    if (this.feeders.has(source)) return;
    this.feeders.add(source);
    this.wake();
  }

  override whenNotFull(): Promise<void> {
    this.stopWatching ??= watchStall(
      () => this.widen(this.roomAfter(++this.ticks), 0),
      // Nothing is left that could end the work, but for the source.
      () => this.widen(2 + 2 * this.emissions, 2 * this.bytes),
    );
    return super.whenNotFull();
  }

  override shrink(by?: number): void {
    this.ticks = 0;
    super.shrink(by);
  }

  override wake(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
    super.wake();
  }

  /** Small blocks cost little memory, and a take has many of them, so their room grows with the square of the time. */
  private roomAfter(ticks: number): number {
    const affordable = Math.floor((BYTES_PER_TICK * this.emissions) / this.bytes);
    return 2 + ticks * Math.max(1, Math.min(ticks, affordable));
  }

  private widen(room: number, roomBytes: number): void {
    this.room = Math.max(this.room, room);
    this.roomBytes = Math.max(this.roomBytes, roomBytes);
    if (!this.isFull) this.wake();
  }
}
