import { invalid } from '../../base/error.js';
import { Fields, isRecord, POSITIVE } from '../../base/fields.js';
import { numeric } from '../../base/text.js';
import type { KeyStep, Step, Verdict } from './step.js';
import { orNull, within } from './values.js';

/** A counter that falls by less than this share has been corrected, and has not started again from 0. */
const LEAST_RESET = 0.1;

export interface CounterRule {
  /** The value at which the meter shows 0 again. */
  readonly rollover: number | undefined;
}

export type StoredCounter = [last: number | null, offset: number, fallenTo: number | null];

/** Takes the resets out of a reading that only rises. */
class Counter implements Step {
  /** The latest good reading. */
  private last = NaN;
  /** All that the meter had counted before its resets. */
  private offset = 0;
  /** The reading of a fall that is not confirmed yet. */
  private fallenTo = NaN;
  private before = [NaN, 0, NaN];

  constructor(private readonly rule: CounterRule) {}

  next(value: number): number | Verdict {
    this.before = [this.last, this.offset, this.fallenTo];
    if (value < this.last) {
      const lost = this.lostInFall(value);
      if (lost === undefined) {
        this.fallenTo = value;
        return 'counter';
      }
      this.offset += lost;
    }
    this.last = value;
    this.fallenTo = NaN;
    return value + this.offset;
  }

  /** What the meter no longer shows after a fall; or nothing, while the fall may be a failed read. */
  private lostInFall(value: number): number | undefined {
    const { last, fallenTo } = this;
    const { rollover } = this.rule;
    const isConfirmed = !Number.isNaN(fallenTo);
    const rollsOver = rollover !== undefined && last >= rollover / 2 && value >= 0 && value < rollover / 2;
    // A failed read often gives exactly 0.
    if (rollsOver && (value > 0 || isConfirmed)) return rollover;
    if (!isConfirmed) return undefined;
    const lowest = Math.min(fallenTo, value);
    return lowest >= 0 && lowest <= (1 - LEAST_RESET) * last ? last : last - lowest;
  }

  takeBack(): void {
    [this.last, this.offset, this.fallenTo] = this.before;
  }

  hold(): number {
    return this.last + this.offset;
  }

  store(): StoredCounter {
    return [orNull(this.last), this.offset + 0, orNull(this.fallenTo)];
  }

  load([last, offset, fallenTo]: StoredCounter): void {
    [this.last, this.offset, this.fallenTo] = [last ?? NaN, offset, fallenTo ?? NaN];
  }
}

export const counter: KeyStep<CounterRule> = {
  read(key, value) {
    if (value === false) return undefined;
    if (value !== true && !isRecord(value)) throw invalid(key, value, 'true, false or { rollover }');
    return within(key, () => ({
      rollover: new Fields(value === true ? {} : value, key, ['rollover']).optionalNumber('rollover', POSITIVE),
    }));
  },
  flag: {
    value: '[rollover]',
    help: 'the reading only rises, so take its resets out; a meter may show 0 again at this value',
    read: (text) => ({ rollover: numeric(text) }),
  },
  plan: (rule) => ({ create: () => new Counter(rule) }),
};
