import { invalid } from '../../base/error.js';
import { Fields, isRecord, POSITIVE } from '../../base/fields.js';
import { numeric } from '../../base/text.js';
import type { KeyStep, Moment, Step, Verdict } from './step.js';
import { within } from './values.js';

/** A fall of less than this share is a dip, and no reset. */
const LEAST_RESET = 0.1;

/** A meter that comes back from a failed read to within this share of its old value has only jittered as well. */
const JITTER = 0.01;

/** After this many rises below the old value, a dip was a correction of the meter. */
const RISES_OF_A_CORRECTION = 10;

/** A rise is taken back if the meter goes on from its start, within this share of it. */
const RETURN_SHARE = 0.1;

/** A rise of this many times the one before is doubted, so that the later steps can undo it too. */
const DOUBTED_RISE = 8;

export interface CounterRule {
  /** The value at which the meter shows 0 again. */
  readonly rollover: number | undefined;
}

/** The latest rise, for as long as it may be taken back. */
interface Rise {
  /** The reading and the offset before it. */
  readonly from: number;
  readonly offset: number;
  readonly size: number;
  readonly isDoubted: boolean;
}

/** The readings since the meter left its latest good one. */
interface Fall {
  readonly lowest: number;
  /** The highest reading since the lowest, and how many rises have led to it. */
  readonly highest: number;
  readonly rises: number;
}

/** It is replaced and never changed, so that `takeBack` only has to keep the one before. */
export interface CounterState {
  /** The latest good reading. It is null before the first. */
  readonly last: number | null;
  /** All that the meter had counted before its resets. */
  readonly offset: number;
  /** Whether `last` is the only reading so far. */
  readonly isOnly?: boolean;
  readonly rise?: Rise;
  readonly fall?: Fall;
}

const fallTo = (value: number): Fall => ({ lowest: value + 0, highest: value + 0, rises: 0 });

/** Takes the resets out of a reading that only rises, and tells them from failed reads, jitter and false rises. */
class Counter implements Step {
  private state: CounterState = { last: null, offset: 0 };
  private before = this.state;

  constructor(private readonly rollover: number | undefined) {}

  get isInDoubt(): boolean {
    return !!(this.state.isOnly ?? this.state.rise?.isDoubted);
  }

  next(value: number, moment: Moment): number | Verdict {
    this.before = this.state;
    const judged = this.judge(value + 0, moment);
    if (typeof judged === 'string') return judged;
    const isNewFall = judged.fall && !this.state.fall;
    this.state = judged;
    return isNewFall ? 'fall' : this.hold();
  }

  private judge(value: number, moment: Moment): CounterState | Verdict {
    const { state } = this;
    const { last, offset, rise, fall } = state;
    if (last === null) return moment.isDoubted ? { last: value, offset, isOnly: true } : 'doubt';
    if (value < 0 && value < last) return 'negative';
    if (!fall && value === last) return { last, offset, rise };
    if (rise && this.returnsTo(rise, last, value)) {
      if (!fall) return { ...state, fall: fallTo(value) };
      if (value === fall.highest) return state;
      if (this.returnsTo(rise, last, fall.lowest))
        return rise.isDoubted && moment.restart !== 'outvoted' ? 'outvoted' : { last: value, offset: rise.offset };
    }
    if (value >= last) return this.risen(value, offset, moment);
    // A failed read often gives exactly 0, so that is no rollover until the meter moves on.
    if (value > 0 && this.rollsOver(last, value)) return this.risen(value, offset + this.rollover!, moment);
    return fall ? this.fallen(value, last, fall, moment) : { last, offset, isOnly: state.isOnly, fall: fallTo(value) };
  }

  /** Whether a reading goes on from the start of a rise, as if that had never been. */
  private returnsTo({ from, size }: Rise, last: number, value: number): boolean {
    if (from <= 0 || value < from) return false;
    // A meter that starts again from 0 does not land just above where it was before.
    const wouldBeReset = value <= (1 - LEAST_RESET) * last && value <= 1.5 * from;
    return value - from <= RETURN_SHARE * size || wouldBeReset;
  }

  private rollsOver(last: number, value: number): boolean {
    return this.rollover !== undefined && last >= this.rollover / 2 && value < this.rollover / 2;
  }

  private risen(value: number, offset: number, moment: Moment): CounterState | Verdict {
    const { state } = this;
    const size = value - state.last! + (offset - state.offset);
    if (size === 0) return { last: value, offset };
    const isDoubted = state.last! > 0 && size > DOUBTED_RISE * (state.rise?.size ?? 0);
    if (isDoubted && !moment.isDoubted) return 'doubt';
    return { last: value, offset, rise: { from: state.last!, offset: state.offset, size, isDoubted } };
  }

  /** Takes a further reading below the last good one. */
  private fallen(value: number, last: number, fall: Fall, moment: Moment): CounterState | Verdict {
    const { offset, isOnly } = this.state;
    const isLarge = (reading: number): boolean => reading <= (1 - LEAST_RESET) * last;
    const stay = (now: Fall): CounterState => ({ last, offset, isOnly, fall: now });
    if (value === fall.highest) return stay(fall);
    if (isLarge(fall.lowest)) {
      if (value >= (1 - JITTER) * last) return stay(fallTo(value));
      if (!isOnly) return { last: value, offset: offset + last };
      return moment.restart === 'outvoted' ? { last: value, offset } : 'outvoted';
    }
    if (value < fall.lowest) return stay(fallTo(value));
    if (value < fall.highest) return stay(fall);
    if (fall.rises + 1 < RISES_OF_A_CORRECTION) return stay({ ...fall, highest: value, rises: fall.rises + 1 });
    return { last: value, offset: offset + (last - fall.lowest) };
  }

  takeBack(): void {
    this.state = this.before;
  }

  hold(): number {
    return (this.state.last ?? NaN) + this.state.offset;
  }

  store(): CounterState {
    return JSON.parse(JSON.stringify(this.state)) as CounterState;
  }

  load(state: CounterState): void {
    this.state = structuredClone(state);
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
  plan: ({ rollover }) => ({ create: () => new Counter(rollover) }),
};
