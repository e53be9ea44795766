// The latest raw values of one sensor, in memory that does not grow.
import type { Frame, Run } from './reading.js';

/** Of a sensor's readings: so many of each of so many fields, or channels. */
const READINGS = 500;
const FIELDS = 16;

/** Of its blocks: about so long, within a number of samples. */
const SECONDS = 5;
const MOST_SAMPLES = 2 ** 18;

/** The latest values of one field or channel, from the oldest on. */
export interface Track {
  values: Float64Array;
  /** One of these two is there. */
  timesMs?: Float64Array;
  sampleRate?: number;
}

class Ring {
  private readonly values: Float64Array;
  private next = 0;
  private isFull = false;

  constructor(size: number) {
    this.values = new Float64Array(size);
  }

  addPair(first: number, second: number): void {
    this.values[this.next] = first;
    this.values[this.next + 1] = second;
    this.advance(2);
  }

  addAll(all: Run['samples']): void {
    const samples = ArrayBuffer.isView(all) ? all : Float64Array.from(all);
    for (let at = Math.max(0, samples.length - this.values.length); at < samples.length;) {
      const part = samples.subarray(at, at + this.values.length - this.next);
      this.values.set(part, this.next);
      this.advance(part.length);
      at += part.length;
    }
  }

  /** One of `width` interleaved columns. */
  column(index: number, width: number): Float64Array {
    const { values, next, isFull } = this;
    const [start, length] = isFull ? [next, values.length] : [0, next];
    return new Float64Array(length / width).map((_, row) => values[(start + row * width + index) % values.length]);
  }

  private advance(count: number): void {
    if ((this.next += count) < this.values.length) return;
    this.next = 0;
    this.isFull = true;
  }
}

export class ReadingHistory {
  private sampleRate: number | undefined;
  /** Pairs of a value and its time. The ring of a lone number is also kept at hand. */
  private readonly fields = new Map<string, Ring>();
  private lone: Ring | undefined;
  private blocks: { ring: Ring; channels: number } | undefined;

  addMoment(reading: number | Frame, timeMs: number, sampleRate: number | undefined): void {
    if (sampleRate !== this.sampleRate || this.blocks) this.restart(sampleRate);
    if (typeof reading === 'number') (this.lone ??= this.ringOf(''))?.addPair(reading, timeMs);
    else for (const { name, value } of reading.fields) this.ringOf(name)?.addPair(value, timeMs);
  }

  addRun({ samples, channels, isFirst }: Run, sampleRate: number): void {
    if (sampleRate !== this.sampleRate || channels !== this.blocks?.channels || isFirst) {
      this.restart(sampleRate);
      const frames = Math.min(Math.max(4 * READINGS, SECONDS * sampleRate), MOST_SAMPLES / channels);
      this.blocks = { ring: new Ring(Math.floor(frames) * channels), channels };
    }
    this.blocks.ring.addAll(samples);
  }

  /** Of its fields, or channels. A lone number or channel has the name "". */
  names(): string[] {
    const channels = this.blocks?.channels;
    if (!channels) return [...this.fields.keys()];
    return Array.from({ length: Math.min(channels, FIELDS) }, (_, at) => (channels > 1 ? `channel ${at + 1}` : ''));
  }

  /** @param name One of {@link names}. */
  track(name: string): Track {
    const { blocks, sampleRate } = this;
    if (blocks) return { values: blocks.ring.column(this.names().indexOf(name), blocks.channels), sampleRate };
    const ring = this.fields.get(name)!;
    return { values: ring.column(0, 2), ...(sampleRate ? { sampleRate } : { timesMs: ring.column(1, 2) }) };
  }

  private restart(sampleRate: number | undefined): void {
    this.sampleRate = sampleRate;
    this.lone = this.blocks = undefined;
    this.fields.clear();
  }

  private ringOf(name: string): Ring | undefined {
    const { fields } = this;
    if (!fields.has(name) && fields.size < FIELDS) fields.set(name, new Ring(2 * READINGS));
    return fields.get(name);
  }
}
