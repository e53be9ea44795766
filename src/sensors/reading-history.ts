// The latest raw values of one sensor, in memory that does not grow.
import type { Reading, Run } from './reading.js';

/** It keeps this many readings for each field, and this many fields or channels. */
const READINGS = 500;
const FIELDS = 16;

/** Of blocks it keeps about this many seconds, but no more than this many samples. */
const SECONDS = 5;
const MOST_SAMPLES = 2 ** 18;

/** The latest values of one field or channel, from the oldest on. */
export interface Track {
  /** The field's name, where that is known. */
  field?: string;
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
  /** What the rings hold: pairs of a value and its time for each field; the samples of each run; or whole frames. */
  private kind: 'pairs' | 'runs' | 'frames' = 'pairs';
  private channels = 1;
  private readonly rings = new Map<string, Ring>();

  add(reading: Reading, timeMs: number, sampleRate: number | undefined): void {
    if (typeof reading === 'number' || 'fields' in reading) {
      this.follow('pairs', sampleRate, 1);
      if (typeof reading === 'number') this.ringOf('', 2 * READINGS)?.addPair(reading, timeMs);
      else for (const { name, value } of reading.fields) this.ringOf(name, 2 * READINGS)?.addPair(value, timeMs);
      return;
    }
    const framesFor = (channels: number): number =>
      Math.floor(Math.min(Math.max(4 * READINGS, SECONDS * sampleRate!), MOST_SAMPLES / channels));
    if ('runs' in reading) {
      this.follow('runs', sampleRate, 1);
      for (const { name, samples } of reading.runs) this.ringOf(name, framesFor(FIELDS))?.addAll(samples);
      return;
    }
    const { samples, channels, isFirst } = reading;
    this.follow('frames', sampleRate, channels);
    if (isFirst) this.rings.clear();
    this.ringOf('', framesFor(channels) * channels)!.addAll(samples);
  }

  /** The names of its fields or channels. A lone number or channel has the name "". */
  names(): string[] {
    if (this.channels === 1) return [...this.rings.keys()];
    return Array.from({ length: Math.min(this.channels, FIELDS) }, (_, at) => `channel ${at + 1}`);
  }

  /** @param name One of {@link names}. */
  track(name: string): Track {
    const { kind, channels, sampleRate, rings } = this;
    if (kind === 'frames') return { values: rings.get('')!.column(this.names().indexOf(name), channels), sampleRate };
    const ring = rings.get(name)!;
    if (kind === 'runs') return { values: ring.column(0, 1), sampleRate };
    return { values: ring.column(0, 2), ...(sampleRate ? { sampleRate } : { timesMs: ring.column(1, 2) }) };
  }

  /** Starts again if the readings have changed their form. */
  private follow(kind: ReadingHistory['kind'], sampleRate: number | undefined, channels: number): void {
    if (kind === this.kind && sampleRate === this.sampleRate && channels === this.channels) return;
    [this.kind, this.sampleRate, this.channels] = [kind, sampleRate, channels];
    this.rings.clear();
  }

  private ringOf(name: string, size: number): Ring | undefined {
    const { rings } = this;
    const known = rings.get(name);
    return known ?? (rings.size < FIELDS ? rings.set(name, new Ring(size)).get(name) : undefined);
  }
}
