import { RecentMap } from '../base/recent-map.js';
import { createDecimator, type Decimator } from '../cascade/decimator.js';
import type { Start } from '../cascade/options.js';
import { type Frame, Reader, type ReaderOptions, type Run } from './reading.js';

interface Stream {
  shape: string;
  names: readonly string[];
  decimator: Decimator;
}

export interface DecimatorsOptions extends Pick<ReaderOptions, 'label' | 'arrays'> {
  readonly factor: number;
  readonly start: Start;
  readonly maxKeys: number;
}

/** A decimator for each key, for readings of any shape. */
export class Decimators {
  /** Whether the latest reading was a run of samples. */
  wasRun = false;
  private readonly streams: RecentMap<Stream>;
  private readonly reader: Reader;

  constructor(private readonly options: DecimatorsOptions) {
    this.streams = new RecentMap(options.maxKeys);
    this.reader = new Reader({ ...options, missing: 'error' });
  }

  /**
   * What is kept of a reading, in its shape; or `undefined` if no kept sample falls in it.
   *
   * @param keepsEmpty Whether a run comes out even then.
   */
  next(key: string, value: unknown, keepsEmpty: boolean): unknown {
    const known = this.streams.peek(key)?.value.names ?? [];
    const reading = this.reader.read(value, new Set(known));
    this.wasRun = 'samples' in reading;
    return 'samples' in reading ? this.keepOfRun(key, reading, keepsEmpty) : this.keepOfFrame(key, reading, known);
  }

  /** Of one key, or of all. */
  reset(key?: string): void {
    if (key === undefined) this.streams.clear();
    else this.streams.delete(key);
  }

  /** It starts afresh when the channels or the rate are not what they were. */
  private decimatorFor(key: string, names: readonly string[], channels: number, sampleRate?: number): Decimator {
    const { factor, start } = this.options;
    const shape = JSON.stringify([names, channels, sampleRate]);
    const stream = this.streams.get(key);
    if (stream?.shape === shape) return stream.decimator;
    return this.streams.add(key, { shape, names, decimator: createDecimator(factor, { channels, start }) }).decimator;
  }

  private keepOfRun(key: string, run: Run, keepsEmpty: boolean): unknown {
    if (run.isFirst) this.reset(key);
    const kept = this.decimatorFor(key, [''], run.channels, run.sampleRate).process(run.samples);
    if (kept.length === 0 && !keepsEmpty) return undefined;
    return run.rebuild(kept, run.sampleRate && run.sampleRate / this.options.factor);
  }

  private keepOfFrame(key: string, frame: Frame, known: readonly string[]): unknown {
    const values = new Map(frame.fields.map(({ name, value }) => [name, value]));
    // A field that is absent now and then is a gap, and must not put the count out of step.
    const names = frame.fields.every(({ name }) => known.includes(name)) ? known : [...values.keys()];
    const kept = this.decimatorFor(key, names, names.length).process(names.map((name) => values.get(name) ?? NaN));
    return kept.length > 0 ? frame.rebuild(frame.fields.map(({ name }) => kept[names.indexOf(name)])) : undefined;
  }
}
