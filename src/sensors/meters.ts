import { TustinError } from '../base/error.js';
import type { Start } from '../cascade/options.js';
import { type Meter, RunningMeter } from '../levels/meter.js';
import type { MeterRules } from '../levels/meter-spec.js';
import { refilled, Streams, type StreamsOptions, type Taken } from './streams.js';

/** One band of one channel, as a bar chart takes it. */
export interface Bar {
  band: string;
  level: number | null;
  /** Present if there are several: the field's name, or the number from 1. */
  channel?: string;
}

/** The levels of a period as a dashboard wants them, with null for a gap. */
function shaped({ machine: { bands }, reading, names }: Taken<Meter>, rows: number[][]): unknown {
  const levels = rows.map((row) => row.map((level) => (Number.isNaN(level) ? null : level)));
  if (bands.length === 1) {
    if (levels.length === 1 && names[0] === '') return levels[0][0];
    return 'samples' in reading ? levels.flat() : refilled(reading, names, levels.flat());
  }
  return levels.flatMap((row, at) => {
    const channel = levels.length > 1 ? { channel: names[at] || String(at + 1) } : {};
    return row.map((level, index): Bar => ({ band: bands[index].name, level, ...channel }));
  });
}

/** A meter for each key, for readings of any shape. */
export class Meters extends Streams<RunningMeter> {
  constructor({ rules, start, ...options }: StreamsOptions & { rules: MeterRules; start: Start }) {
    super({ ...options, missing: 'skip' }, (channels, sampleRate) => {
      if (sampleRate !== undefined) return new RunningMeter(rules, { channels, sampleRate, start });
      const problem = `${options.label} does not say how fast its samples come.`;
      throw new TustinError('MISSING_KEY', 'sampleRate', `${problem} Set the sample rate, or send blocks.`);
    });
  }

  /**
   * The periods that end in this reading.
   *
   * @param endsSignal Whether nothing can follow it. A signal that filled no period then gives the level of all it had.
   */
  next(
    key: string,
    value: unknown,
    bareRate: number | undefined,
    endsSignal: boolean,
  ): { time: number; value: unknown }[] {
    const taken = this.take(key, value, bareRate);
    if (!taken) return [];
    const periods = taken.machine.process(taken.samples);
    if (endsSignal && !taken.machine.hasWholePeriod) periods.push(taken.machine.overall());
    return periods.map(({ time, levels }) => ({ time, value: shaped(taken, levels) }));
  }
}
