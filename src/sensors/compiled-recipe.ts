import { quote, TustinError } from '../base/error.js';
import { isRecord } from '../base/fields.js';
import { RecentMap } from '../base/recent-map.js';
import { rounded } from '../base/text.js';
import { runnableSections } from '../cascade/filter.js';
import { type Designer, designerOf } from '../cascade/following.js';
import type { Between } from '../cascade/options.js';
import { analogPolesOf } from '../cascade/timed/analog-instance.js';
import { type Propagator, propagatorFor } from '../cascade/timed/propagator.js';
import { continuousSections } from '../design/continuous.js';
import { plainCopy } from '../design/design.js';
import { checkSpec } from '../design/read-spec.js';
import { ratioOf } from '../design/section.js';
import type { Spec } from '../design/spec.js';
import { sum } from '../math/numbers.js';
import { hasGuards, type ParsedRecipe } from './recipe.js';

/** What stands in for `[]`, so that the guards alone need no way of their own. */
const UNCHANGED: Spec = { type: 'analog', gain: 1 };

const RATES_KEPT = 8;

export const runnableSpec = (filter: Spec): Spec => (Array.isArray(filter) && filter.length === 0 ? UNCHANGED : filter);

export const hasType = (spec: Spec, type: string): boolean =>
  [spec].flat().some((one) => isRecord(one) && one.type === type);

const product = (values: readonly number[]): number => values.reduce((total, value) => total * value, 1);

/** A filter, made ready for one sample rate or for timed readings. All the fields that run it share one. */
export interface PreparedFilter {
  readonly compiled: CompiledRecipe;
  /** Absent for timed readings, which have a `propagator`. */
  readonly sampleRate: number | undefined;
  readonly propagator: Propagator | undefined;
  /** From one reading to the next at a fixed rate, and otherwise 0. */
  readonly stepMs: number;
  readonly timeoutMs: number;
  readonly integrates: boolean;
  /** Whether there is nothing to do but the filter. */
  readonly isBare: boolean;
  /** The share of a step that shows at once: a controller's proportional part. */
  readonly feedthrough: number;
  /** For timed smoothing, about how long it remembers; and otherwise Infinity. */
  readonly memoryMs: number;
}

/** A recipe with the filter that is in force, which all the sensors that run it share. */
export class CompiledRecipe {
  /** As it was given. */
  readonly filter: Spec;
  readonly designer: Designer;
  readonly between: Between;
  readonly hasTotal: boolean;
  /** Whether the sine and cosine of an angle are filtered. A slope gets the angle unwrapped instead. */
  readonly isCircular: boolean;
  /** Whether the filter gets the reading with its resets or full turns taken out. */
  readonly isContinuous: boolean;
  private readonly spec: Spec;
  private readonly byRate = new RecentMap<PreparedFilter, number | undefined>(RATES_KEPT);
  private latest: PreparedFilter | undefined;

  /** It refuses a filter that cannot run, as far as can be told before a reading comes. */
  constructor(
    filter: Spec,
    readonly recipe: ParsedRecipe,
    isTimed: boolean,
  ) {
    const { sampleRate, wrap, spikes } = recipe;
    // Before the copy, which needs a valid spec.
    if (isTimed) continuousSections(runnableSpec(filter));
    else checkSpec(runnableSpec(filter));
    this.filter = plainCopy(filter) as Spec;
    this.spec = runnableSpec(this.filter);
    this.designer = designerOf(this.spec);
    this.hasTotal = hasType(this.spec, 'total');
    this.between = recipe.between ?? (this.hasTotal ? 'hold' : 'linear');
    this.isContinuous = recipe.counter || (!!wrap && hasType(this.spec, 'slope'));
    this.isCircular = !!wrap && !this.isContinuous && this.spec !== UNCHANGED;

    if (spikes && spikes.jump === undefined && this.between === 'hold') {
      const problem =
        'spikes needs a jump here: where readings hold until the next, as in a total, jumps are the signal.';
      const cure = 'Give the largest real one, as in { "jump": 3000 }; or use range; or set between to "linear".';
      throw new TustinError('INVALID_VALUE', 'spikes', `${problem} ${cure}`);
    }
    if (isTimed || sampleRate !== undefined) this.at(sampleRate);
  }

  /** It throws if the filter cannot run at this rate, or with no rate as a timed filter. */
  at(sampleRate: number | undefined): PreparedFilter {
    if (this.latest && this.latest.sampleRate === sampleRate) return this.latest;
    return (this.latest = this.byRate.get(sampleRate) ?? this.byRate.add(sampleRate, this.prepare(sampleRate)));
  }

  private prepare(sampleRate: number | undefined): PreparedFilter {
    const propagator = sampleRate === undefined ? propagatorFor(continuousSections(this.spec)) : undefined;
    // Each section's numerator and denominator at DC, and its gain at the highest frequency.
    const ends = propagator
      ? propagator.blocks.map(({ numerator, denominator, direct }) => [numerator[0], denominator[0], direct])
      : runnableSections(this.designer(sampleRate))
          .map(ratioOf)
          .map(([above, below]) => [above.atDc, below.atDc, above.atNyquist / below.atNyquist]);
    const atDc = product(ends.map(([above, below]) => above / below));
    const feedthrough = product(ends.map(([, , direct]) => direct));
    if (this.isCircular && !(Math.abs(atDc - 1) < 1e-3)) throw this.wrapError(atDc);

    const { limit, round, timeoutMs } = this.recipe;
    const integrates = ends.some(([, below]) => below === 0);
    const stepMs = sampleRate ? 1000 / sampleRate : 0;
    const lags = propagator?.sos.flatMap(analogPolesOf).map(({ re }) => -1000 / re) ?? [];
    const smooths = lags.length > 0 && atDc !== 0 && Number.isFinite(atDc) && this.between === 'linear';
    return {
      compiled: this,
      sampleRate,
      propagator,
      stepMs,
      // At a fixed rate, a reading holds at least until the next is due.
      timeoutMs: Math.max(timeoutMs, 1.5 * stepMs),
      integrates,
      isBare: !integrates && !hasGuards(this.recipe) && !limit && round === undefined && timeoutMs === Infinity,
      feedthrough: Number.isFinite(feedthrough) ? feedthrough : 0,
      memoryMs: smooths ? sum(lags.map(Math.abs)) : Infinity,
    };
  }

  private wrapError(atDc: number): TustinError {
    const { low, high } = this.recipe.wrap!;
    const problem = `wrap ${quote(low === 0 ? high : [low, high])} needs a filter with a gain of 1 at DC`;
    return new TustinError(
      'INVALID_VALUE',
      'wrap',
      `${problem}, and this one has ${rounded(atDc, 3)}. Use a smooth or a lowpass, or a slope for the rate of turn.`,
    );
  }
}
