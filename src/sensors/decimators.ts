import { createDecimator, type Decimator } from '../cascade/decimator.js';
import type { Start } from '../cascade/options.js';
import { refilled, Streams, type StreamsOptions } from './streams.js';

/** A decimator for each key, for readings of any shape. */
export class Decimators extends Streams<Decimator> {
  /** Whether the latest reading was a run of samples. */
  wasRun = false;

  constructor({ factor, start, ...options }: StreamsOptions & { factor: number; start: Start }) {
    super({ ...options, missing: 'error' }, (channels) => createDecimator(factor, { channels, start }));
  }

  /**
   * What is kept of a reading, in its shape; or `undefined` if no kept sample falls in it.
   *
   * @param keepsEmpty Whether a run comes out even then.
   */
  next(key: string, value: unknown, keepsEmpty: boolean): unknown {
    const taken = this.take(key, value);
    if (!taken) return undefined;
    const { reading, machine, names, samples } = taken;
    const kept = machine.process(samples);
    this.wasRun = 'samples' in reading;
    if (!('samples' in reading)) return kept.length > 0 ? refilled(reading, names, kept) : undefined;
    if (kept.length === 0 && !keepsEmpty) return undefined;
    return reading.rebuild(kept, reading.sampleRate && reading.sampleRate / machine.factor);
  }
}
