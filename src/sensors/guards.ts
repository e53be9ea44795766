import type { ParsedRecipe } from './recipe.js';
import { SpikeGuard, type StoredSpikes } from './spikes.js';

/** Why a guard rejects a reading. `counter` is a fall that the next reading has yet to confirm as a reset. */
export type Fault = 'range' | 'ignore' | 'spike' | 'counter';

/** A counter that falls by less has been corrected, and has not started again from 0. */
const LEAST_RESET = 0.1;

export type StoredGuards = [last: number | null, offset: number, fallenTo: number | null, spikes?: StoredSpikes];

/** Decides which readings of one field to trust, and takes the resets and the full turns out of those. */
export class Guards {
  /** The latest good reading. */
  private last = NaN;
  /** What makes it continuous: all that a counter had before its resets, or an angle's full turns. */
  private offset = 0;
  private fallenTo = NaN;
  private readonly spikes: SpikeGuard | undefined;
  /** Whether the latest good reading has shown that the only one before it was a spike. */
  isFirstGood = false;

  constructor(private readonly recipe: ParsedRecipe) {
    this.spikes = recipe.spikes && new SpikeGuard(recipe.spikes);
  }

  /** The latest good reading, with no resets or full turns in it. */
  get continuous(): number {
    return this.last + this.offset;
  }

  /** @param isAfresh Whether the last good reading is too old to tell a spike by. */
  check(value: number, isAfresh: boolean): Fault | undefined {
    const { range, ignore, wrap, counter } = this.recipe;
    if (range && (value < range.low || value > range.high)) return 'range';
    if (ignore?.includes(value)) return 'ignore';

    const { last, spikes } = this;
    const turn = wrap && wrap.high - wrap.low;
    let { offset } = this;
    if (turn) offset -= turn * Math.round((value - last) / turn || 0);
    else if (counter && value < last) {
      if (Number.isNaN(this.fallenTo)) {
        this.fallenTo = value;
        return 'counter';
      }
      const lowest = Math.min(this.fallenTo, value);
      offset += lowest >= 0 && lowest <= (1 - LEAST_RESET) * last ? last : last - lowest;
    }

    const isJudged = spikes && !isAfresh && !Number.isNaN(last);
    const verdict = isJudged ? spikes.judge(value + offset, this.continuous, turn ?? Math.abs(last)) : 'good';
    if (verdict === 'spike') return verdict;
    if (!isJudged) spikes?.forgetRun();
    this.isFirstGood = verdict === 'first';
    this.last = value;
    this.offset = offset;
    this.fallenTo = NaN;
    return undefined;
  }

  store(): StoredGuards {
    const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value + 0);
    const own: StoredGuards = [orNull(this.last), this.offset + 0, orNull(this.fallenTo)];
    if (this.spikes) own.push(this.spikes.store());
    return own;
  }

  load([last, offset, fallenTo, spikes]: StoredGuards): void {
    [this.last, this.offset, this.fallenTo] = [last ?? NaN, offset, fallenTo ?? NaN];
    if (spikes) this.spikes?.load(spikes);
  }
}
