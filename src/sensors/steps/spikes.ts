import { invalid, TustinError } from '../../base/error.js';
import { Fields, isRecord, POSITIVE, wholeNumber } from '../../base/fields.js';
import type { KeyStep, Moment, Step, Verdict } from './step.js';
import { keysIn, orNull, within } from './values.js';

/** A step is explained if it is at most 8 times the third largest of the last 16 that were accepted. */
const WINDOW = 16;
const RANK = 3;

/** Steps are kept as sizes, in quarter octaves: fine enough for a factor of 8, and short in a snapshot. */
const PER_OCTAVE = 4;
const EIGHT_TIMES = 3 * PER_OCTAVE;
const FOUR_TIMES = 2 * PER_OCTAVE;
const NO_STEP = -9999;
export const UNKNOWN = 9999;

const sizeOf = (step: number): number =>
  step === 0 ? NO_STEP : Math.min(UNKNOWN, Math.ceil(PER_OCTAVE * Math.log2(step))) | 0;

/** While little is known, a change by this share of the reading is believed. */
const BELIEVED_SHARE = 0.05;

/** What the last digit stands for, as far as two readings show it. Probes count in tenths or in sixteenths. */
function lastDigit(a: number, b: number): number {
  const isOnGrid = (value: number, grid: number): boolean => Math.abs(value / grid - Math.round(value / grid)) < 1e-6;
  return [1, 0.5, 0.25, 0.125, 0.1, 0.0625, 0.01, 0.001].find((grid) => isOnGrid(a, grid) && isOnGrid(b, grid)) ?? 0;
}

export interface SpikeRule {
  readonly jump: number | undefined;
  readonly confirm: number;
}

export type StoredSpikes = [
  last: number | null,
  lastRead: number | null,
  run: number,
  rejected: number,
  finest: number,
  ...sizes: number[],
];

/** Tells a spike from a real step: the step stays. */
export class SpikeGuard implements Step {
  /** The latest good value; and the same as it was read, with a counter's resets or an angle's turns still in it. */
  private last = NaN;
  private lastRead = NaN;
  /** The sizes of the latest steps, oldest first. */
  private sizes: number[] = [];
  /** The smallest step ever, which for a quantised sensor is its resolution. */
  private finest = UNKNOWN;
  /** Spikes in a row, and the latest of them. */
  private run = 0;
  private rejected = 0;

  /** @param fullTurn Present for an angle. */
  constructor(
    private readonly rule: SpikeRule,
    private readonly fullTurn?: number,
  ) {}

  next(value: number, { reading, restart }: Pick<Moment, 'reading' | 'restart'>): number | Verdict {
    if (restart || Number.isNaN(this.last)) this.run = this.rejected = 0;
    else {
      const verdict = this.judge(value);
      if (verdict) return verdict;
    }
    this.last = value;
    this.lastRead = reading;
    return value;
  }

  hold(value: number): number {
    return value;
  }

  private judge(value: number): Verdict | undefined {
    const step = Math.abs(value - this.last);
    const size = sizeOf(step);
    const { jump, confirm } = this.rule;
    if (jump === undefined ? this.explains(size) || this.believes(value) : step <= jump) {
      this.note(size);
      return undefined;
    }
    if (this.run < confirm) {
      [this.run, this.rejected] = [this.run + 1, value];
      return 'spike';
    }
    const outvotesFirst = this.sizes.length === 0;
    // Learning the jump itself would blind the guard. The step after it tells whether a ramp or more noise has begun.
    for (let times = 0; times < RANK; times++) this.note(sizeOf(Math.abs(value - this.rejected)));
    return outvotesFirst ? 'outvoted' : undefined;
  }

  private explains(size: number): boolean {
    const { sizes, finest } = this;
    // A quantised sensor's steps are mostly 0.
    if (size === NO_STEP || (finest !== UNKNOWN && size <= finest + FOUR_TIMES)) return true;
    let needed = Math.ceil((RANK * sizes.length) / WINDOW);
    for (let at = 0; at < sizes.length; at++) if (size <= sizes[at] + EIGHT_TIMES && --needed === 0) return true;
    return false;
  }

  private believes(value: number): boolean {
    if (this.sizes.length >= WINDOW / 2 && this.finest !== UNKNOWN) return false;
    const { last } = this;
    const scale = this.fullTurn ?? Math.abs(this.lastRead);
    return Math.abs(value - last) <= Math.max(BELIEVED_SHARE * scale, 2.5 * lastDigit(value, last));
  }

  private note(size: number): void {
    const { sizes } = this;
    if (sizes.length < WINDOW) sizes.push(size);
    else {
      for (let at = 1; at < WINDOW; at++) sizes[at - 1] = sizes[at];
      sizes[WINDOW - 1] = size;
    }
    if (size !== NO_STEP && size < this.finest) this.finest = size;
    this.run = this.rejected = 0;
  }

  store(): StoredSpikes {
    return [orNull(this.last), orNull(this.lastRead), this.run, this.rejected + 0, this.finest, ...this.sizes];
  }

  load([last, lastRead, run, rejected, finest, ...sizes]: StoredSpikes): void {
    [this.last, this.lastRead] = [last ?? NaN, lastRead ?? NaN];
    [this.run, this.rejected, this.finest, this.sizes] = [run, rejected, finest, sizes];
  }
}

export const spikes: KeyStep<SpikeRule> = {
  read(key, value) {
    if (value === false) return undefined;
    if (value !== true && !isRecord(value)) throw invalid(key, value, 'true, or { jump, confirm }');
    return within(key, () => {
      const fields = new Fields(value === true ? {} : value, key, ['jump', 'confirm']);
      return {
        jump: fields.optionalNumber('jump', POSITIVE),
        confirm: fields.number('confirm', wholeNumber(1, 1000), 2),
      };
    });
  },
  flag: {
    value: '[jump[,confirm]]',
    help: 'reject jumps that the recent readings do not explain, or larger ones than this',
    read: (text) => keysIn(text, 'jump', 'confirm'),
  },
  plan(rule, { between, turn }) {
    if (rule.jump === undefined && between === 'hold') {
      const problem =
        'spikes needs a jump here: where readings hold until the next, as in a total, jumps are the signal.';
      const cure = 'Give the largest real one, as in { "jump": 3000 }; or use range; or set between to "linear".';
      throw new TustinError('INVALID_VALUE', 'spikes', `${problem} ${cure}`);
    }
    return { create: () => new SpikeGuard(rule, turn && turn.high - turn.low) };
  },
};
