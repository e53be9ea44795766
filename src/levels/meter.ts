import { invalid, TustinError } from '../base/error.js';
import { Fields, POSITIVE } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import type { Loose } from '../base/loose.js';
import { duration } from '../base/text.js';
import { Cascade } from '../cascade/cascade.js';
import { runnableSections } from '../cascade/filter.js';
import { type FilterOptions, readSettings } from '../cascade/options.js';
import { type FloatArray, readBlock, type ReadonlySamples } from '../cascade/samples.js';
import type { Warning } from '../design/blueprint.js';
import { design } from '../design/design.js';
import { range, toDb } from '../math/numbers.js';
import { BandBank, PIECE_FRAMES, planBand } from './band-bank.js';
import type { LevelBand } from './bands.js';
import type { Detector } from './detector.js';
import { type MeterRules, type MeterSpec, readMeterSpec } from './meter-spec.js';

export interface MeterOptions extends Omit<FilterOptions, 'gaps'> {
  /** In Hz. */
  sampleRate: number;
}

export const METER_OPTIONS = ['sampleRate', 'channels', 'start', 'backend'];

export interface Period {
  /** Its end, in seconds from the start. */
  time: number;
  /** `levels[channel][band]`. NaN where the period has a gap. */
  levels: number[][];
}

/** However its input is split into calls, the levels are the same to the bit. */
export interface Meter {
  readonly bands: readonly LevelBand[];
  /** Those of the spec's `filter`. */
  readonly warnings: readonly Warning[];
  /** Takes interleaved samples, and gives the periods that end among them. */
  process(samples: ReadonlySamples): Period[];
  /** All input so far as one period, but for the periods with a gap. */
  overall(): Period;
}

/** The level of silence in dB, since JSON has no −Infinity. */
export const SILENCE_DB = -300;

/**
 * Makes a level meter: from a fast signal to a few numbers for each period.
 *
 * @example
 * const meter = createMeter({ bands: 'octave', db: true }, { sampleRate: 48000 });
 * for (const { time, levels } of meter.process(samples)) console.log(time, levels[0]);
 */
export function createMeter(spec: Loose<MeterSpec>, options: MeterOptions): Meter {
  return new RunningMeter(readMeterSpec(spec), options);
}

interface Channel {
  filter?: Cascade;
  bank: BandBank;
  /** The latest finite sample, which stands in for a gap. NaN before the first. */
  latest: number;
  hasGap: boolean;
}

const piece = new Float64Array(PIECE_FRAMES);

export class RunningMeter implements Meter {
  readonly bands: readonly LevelBand[];
  readonly warnings: readonly Warning[];
  private readonly sampleRate: number;
  private readonly channels: Channel[];
  private frames = 0;
  private periods = 0;

  constructor(
    private readonly rules: MeterRules,
    options: Partial<MeterOptions>,
  ) {
    const fields = new Fields(options, 'the options of createMeter', METER_OPTIONS);
    const sampleRate = (this.sampleRate = fields.number('sampleRate', POSITIVE));
    const { channels, ...rest } = readSettings(fields);
    const { measure, every } = rules;
    if (every * sampleRate < 1 - 1e-9)
      throw invalid('every', every, `at least one sample (${duration(1 / sampleRate)})`);
    this.bands = rules.bandsAt(sampleRate);
    if (channels * this.bands.length > LIMITS.levels) {
      const problem = `${channels} channels of ${this.bands.length} bands are past the limit of ${LIMITS.levels} levels.`;
      throw new TustinError('LIMIT_EXCEEDED', 'channels', problem);
    }

    const filter = rules.filter && design(rules.filter, { sampleRate });
    const sos = filter && runnableSections(filter);
    const plans = this.bands.map((band) => planBand(band, sampleRate, measure, every));
    const settings = { ...rest, channels: 1 };
    this.warnings = filter?.warnings ?? [];
    this.channels = range(channels).map(() => ({
      filter: sos && new Cascade(sos, settings),
      bank: new BandBank(plans, measure, settings),
      latest: NaN,
      hasGap: false,
    }));
  }

  process(samples: ReadonlySamples): Period[] {
    const input = readBlock(samples, this.channels.length);
    const ended: Period[] = [];
    for (let done = 0, length = input.length / this.channels.length; done < length;) {
      // Each end is rounded on its own, so that the periods do not drift.
      const end = Math.max(this.frames + 1, Math.round((this.periods + 1) * this.rules.every * this.sampleRate));
      const frames = Math.min(length - done, end - this.frames, PIECE_FRAMES);
      for (let index = 0; index < this.channels.length; index++) this.add(index, input, done, frames);
      done += frames;
      this.frames += frames;
      if (this.frames < end) continue;
      ended.push(this.report(++this.periods * this.rules.every, (detector, hasGap) => detector.close(hasGap)));
      for (const channel of this.channels) channel.hasGap = false;
    }
    return ended;
  }

  overall(): Period {
    return this.report(this.frames / this.sampleRate, (detector, hasGap) => detector.overall(hasGap));
  }

  get hasWholePeriod(): boolean {
    return this.periods > 0;
  }

  private add(index: number, input: FloatArray, firstFrame: number, frames: number): void {
    const channel = this.channels[index];
    const stride = this.channels.length;
    let { latest } = channel;
    for (let frame = 0, at = firstFrame * stride + index; frame < frames; frame++, at += stride) {
      if (Number.isFinite(input[at])) latest = input[at];
      else channel.hasGap = true;
      piece[frame] = latest;
    }
    channel.latest = latest;
    const samples = piece.subarray(0, frames);
    channel.filter?.run(samples, samples);
    channel.bank.add(samples);
  }

  private report(time: number, levelOf: (detector: Detector, hasGap: boolean) => number): Period {
    const { reference } = this.rules;
    const shown = (level: number): number => (reference ? Math.max(SILENCE_DB, toDb(level / reference)) : level);
    return {
      time: Number(time.toPrecision(15)),
      levels: this.channels.map(({ bank, hasGap }) =>
        bank.detectors.map((detector) => shown(levelOf(detector, hasGap))),
      ),
    };
  }
}
