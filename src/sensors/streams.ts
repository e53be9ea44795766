import { RecentMap } from '../base/recent-map.js';
import type { Samples } from '../cascade/samples.js';
import { type Frame, Reader, type ReaderOptions, type Run } from './reading.js';

interface Stream<Machine> {
  shape: string;
  /** Of the fields that are its channels. */
  names: readonly string[];
  machine: Machine;
}

/** A reading, as samples for its key's machine. */
export interface Taken<Machine> extends Stream<Machine> {
  reading: Run | Frame;
  samples: Samples;
}

export interface StreamsOptions extends Pick<ReaderOptions, 'label' | 'arrays'> {
  readonly maxKeys: number;
}

/** For each key, a machine that takes steady samples. It is made anew when the channels or the rate change. */
export class Streams<Machine> {
  private readonly streams: RecentMap<Stream<Machine>>;
  private readonly reader: Reader;

  constructor(
    options: StreamsOptions & Pick<ReaderOptions, 'missing'>,
    private readonly create: (channels: number, sampleRate: number | undefined) => Machine,
  ) {
    this.streams = new RecentMap(options.maxKeys);
    this.reader = new Reader(options);
  }

  /**
   * Gives nothing if neither this reading nor one before it had a number.
   *
   * @param bareRate The sample rate of a reading that does not bring its own.
   */
  take(key: string, value: unknown, bareRate?: number): Taken<Machine> | undefined {
    const known = this.streams.peek(key)?.names ?? [];
    const reading = this.reader.read(value, new Set(known));
    if ('samples' in reading) {
      if (reading.isFirst) this.reset(key);
      return {
        ...this.streamFor(key, [''], reading.channels, reading.sampleRate ?? bareRate),
        reading,
        samples: reading.samples,
      };
    }
    const values = new Map(reading.fields.map(({ name, value }) => [name, value]));
    // A field that is absent now and then is a gap, and must not put the count out of step.
    const names = reading.fields.every(({ name }) => known.includes(name)) ? known : [...values.keys()];
    if (names.length === 0) return undefined;
    const samples = names.map((name) => values.get(name) ?? NaN);
    return { ...this.streamFor(key, names, names.length, bareRate), reading, samples };
  }

  machineOf(key: string): Machine | undefined {
    return this.streams.peek(key)?.machine;
  }

  /** Of one key, or of all. */
  reset(key?: string): void {
    if (key === undefined) this.streams.clear();
    else this.streams.delete(key);
  }

  private streamFor(key: string, names: readonly string[], channels: number, sampleRate?: number): Stream<Machine> {
    const shape = JSON.stringify([names, channels, sampleRate]);
    const stream = this.streams.get(key);
    if (stream?.shape === shape) return stream;
    return this.streams.add(key, { shape, names, machine: this.create(channels, sampleRate) });
  }
}

/** A frame in its own shape, with a value for each channel of its stream. */
export const refilled = (frame: Frame, names: readonly string[], values: ArrayLike<number | null>): unknown =>
  frame.rebuild(frame.fields.map(({ name }) => values[names.indexOf(name)]));
