import { invalid } from '../../base/error.js';
import { checkNumber, Fields, type NumberRule } from '../../base/fields.js';
import { continuousSections } from '../../design/continuous.js';
import type { Section } from '../../design/section.js';
import type { Spec } from '../../design/spec.js';
import { Handover } from '../handover.js';
import { gapError, type Gaps, readGaps, readStart, type Start } from '../options.js';
import type { Snapshot } from '../snapshot.js';
import { AnalogVoice } from './analog-voice.js';
import { propagatorFor } from './propagator.js';
import { loadTimedFilter, saveTimedFilter, type TimedState } from './timed-snapshot.js';

/** The signal between two readings is a straight line, or stays put, as for a sensor that reports on change. */
export type Between = 'linear' | 'hold';

export interface TimedFilterOptions {
  /** Default `linear`. */
  between?: Between;
  /** Default `steady`. */
  start?: Start;
  /** Default `mark`. */
  gaps?: Gaps;
}

/** An analog filter that runs over the time that really passed between readings. It has no sample rate. */
export interface TimedFilter {
  /**
   * Takes a reading, and returns the output at its time. A repeated or earlier time means that no time has passed;
   * the clock goes on from it.
   */
  next(value: number, timeMs: number): number;
  /** The output at a later time if the last reading holds until then. It changes nothing. NaN before any reading. */
  valueAt(timeMs: number): number;
  /** Changes to another spec with no jump. The change is complete about when the new filter would have settled. */
  retune(spec: Spec): void;
  snapshot(): Snapshot;
  /** Resumes from a snapshot of a timed filter of the same design. If it throws, nothing has changed. */
  restore(snapshot: Snapshot): void;
  /** Forgets all readings. */
  reset(): void;
}

/**
 * @example
 * const smooth = createTimedFilter({ type: 'lowpass', order: 2, cutoff: 1 / 600 }, { between: 'hold' });
 * smooth.next(21.5, Date.now());
 * @throws {TustinError} if the spec has no proper, stable H(s).
 */
export function createTimedFilter(spec: Spec, options: TimedFilterOptions = {}): TimedFilter {
  const fields = new Fields(options, 'the options of createTimedFilter', ['between', 'start', 'gaps']);
  const between = fields.choice('between', ['linear', 'hold'], 'linear');
  // The propagator's own copy of the sections is one that all filters of this design share.
  return new RunningTimedFilter(propagatorFor(continuousSections(spec)).sos, {
    between,
    start: readStart(fields, 'steady'),
    gaps: readGaps(fields),
  });
}

const TIME: NumberRule = { allowed: 'a finite time in milliseconds, as from Date.now()', accepts: () => true };
const SHORTEST_FADE_MS = 20;

const atRest = (sos: readonly Section[]): TimedState => ({
  handover: new Handover(new AnalogVoice(sos)),
  timeMs: NaN,
});

const outputOf = (handover: Handover<AnalogVoice>): number =>
  handover.isChanging ? handover.mixedOutputs()[0] : handover.current.output;

/** Lets time pass in every voice while the input goes in a straight line to `value`. */
function glide(handover: Handover<AnalogVoice>, value: number, elapsedMs: number): void {
  for (let left = elapsedMs; left > 0;) {
    const span = handover.isChanging ? Math.min(left, handover.timeToNextChange()) : left;
    const { input } = handover.current;
    const reached = span === left ? value : input + (value - input) * (span / left);
    handover.current.glideTo(reached, span);
    for (const { voice } of handover.arrivals) voice.glideTo(reached, span);
    handover.advance(span);
    left -= span;
  }
}

class RunningTimedFilter implements TimedFilter {
  private state: TimedState;

  constructor(
    private sos: readonly Section[],
    private readonly options: Required<TimedFilterOptions>,
  ) {
    this.state = atRest(sos);
  }

  next(value: number, timeMs: number): number {
    if (typeof value !== 'number') throw invalid('value', value, 'a number', 'Pass NaN for a missing reading.');
    checkNumber('timeMs', timeMs, TIME);
    if (Number.isFinite(value)) return this.take(value, timeMs);

    const { gaps, start } = this.options;
    if (gaps === 'error') throw gapError('value', value, `${timeMs} ms`);
    if (Number.isNaN(this.state.timeMs) && start === 'steady') return NaN;
    const filled = this.take(this.state.handover.current.input, timeMs);
    return gaps === 'fill' ? filled : NaN;
  }

  private take(value: number, timeMs: number): number {
    const { handover, timeMs: previousMs } = this.state;
    if (!Number.isNaN(previousMs)) {
      glide(handover, this.options.between === 'hold' ? handover.current.input : value, timeMs - previousMs);
    } else if (this.options.start === 'steady') handover.current.addSteady(0, value);
    handover.current.input = value;
    for (const { voice } of handover.arrivals) voice.input = value;
    this.state.timeMs = timeMs;

    const output = outputOf(handover);
    if (Number.isFinite(output)) return output;
    // A huge reading has overflowed float64. Start afresh, or the output would be NaN for ever.
    this.reset();
    return NaN;
  }

  valueAt(timeMs: number): number {
    checkNumber('timeMs', timeMs, TIME);
    if (Number.isNaN(this.state.timeMs)) return NaN;
    const copy = this.state.handover.clone();
    glide(copy, copy.current.input, timeMs - this.state.timeMs);
    return outputOf(copy);
  }

  retune(spec: Spec): void {
    this.sos = continuousSections(spec);
    if (Number.isNaN(this.state.timeMs)) this.reset();
    else this.state.handover.request({ sos: this.sos, shortestFade: SHORTEST_FADE_MS });
  }

  snapshot(): Snapshot {
    return saveTimedFilter(this.state);
  }

  restore(snapshot: Snapshot): void {
    this.state = loadTimedFilter(snapshot, this.sos);
  }

  reset(): void {
    this.state = atRest(this.sos);
  }
}
