import { TustinError } from '../base/error.js';
import { Fields } from '../base/fields.js';
import type { Design } from '../design/design.js';
import { type Section, stabilityOf } from '../design/section.js';
import { Cascade } from './cascade.js';
import { runnableSections } from './filter.js';
import { type FilterOptions, gapError, readSettings, type Settings } from './options.js';
import { asKindOf, type FloatArray, readBlock, type ReadonlySamples, type SameKind } from './samples.js';

export type FiltfiltOptions = Omit<FilterOptions, 'start'>;

/** SciPy's choice: three times the number of taps. */
function paddingFrames(sos: readonly Section[]): number {
  const withoutTerm = (index: number): number => sos.filter((section) => section[index] === 0).length;
  return 3 * (2 * sos.length + 1 - Math.min(withoutTerm(2), withoutTerm(5)));
}

/**
 * Filters forward and then backward, so that nothing is delayed and the loss in dB is doubled. Equal to SciPy's
 * `sosfiltfilt`, except that input too short for its padding gets less padding instead of an error.
 */
export function filtfilt<Input extends ReadonlySamples>(
  design: Design,
  input: Input,
  options: FiltfiltOptions = {},
): SameKind<Input> {
  const settings = readSettings(new Fields(options, 'the options of filtfilt', ['channels', 'gaps', 'backend']));
  const sos = runnableSections(design);
  if (stabilityOf(sos) === 'marginal') {
    const message = 'Zero-phase filtering needs a design that settles, and this one has a pole on the unit circle.';
    throw new TustinError('UNSUPPORTED', 'design', `${message} Filter forward only, or give the integrator a leak.`);
  }
  const source = readBlock(input, settings.channels);
  try {
    // The cascade finds a gap at no cost, so clean data needs no search for one.
    return asKindOf(input, thereAndBack(sos, source, { ...settings, gaps: 'error' }));
  } catch (error) {
    if (!(error instanceof TustinError && error.code === 'GAP')) throw error;
    return asKindOf(input, throughGaps(sos, source, settings));
  }
}

function thereAndBack(sos: readonly Section[], source: FloatArray, settings: Settings): Float64Array {
  const { channels } = settings;
  const frames = source.length / channels;
  if (frames === 0) return new Float64Array(0);
  const padding = Math.min(paddingFrames(sos), frames - 1);

  /** The signal carried on past one end by point reflection, in the order of time. */
  const extension = (edge: number, from: number): Float64Array =>
    new Float64Array(padding * channels).map((_, at) => {
      const channel = at % channels;
      return 2 * source[edge * channels + channel] - source[(from - Math.floor(at / channels)) * channels + channel];
    });
  const [lead, trail] = [extension(0, padding), extension(frames - 1, frames - 2)];
  const result = new Float64Array(source.length);

  const pass = (): Cascade => new Cascade(sos, { ...settings, start: 'steady' });
  const forward = pass();
  forward.run(lead, lead);
  forward.run(source, result);
  forward.run(trail, trail);

  // Reversing also swaps the channels, which is harmless: they all get the same filter, and are swapped back.
  const backward = pass();
  backward.run(trail.reverse(), trail);
  backward.run(result.reverse(), result);
  return result.reverse();
}

/** Bridges each gap with the last finite sample, or the first for a gap at the start. */
function throughGaps(sos: readonly Section[], source: FloatArray, settings: Settings): Float64Array {
  const { channels, gaps } = settings;
  const bridged = Float64Array.from(source);
  const isGap = (at: number): boolean => !Number.isFinite(source[at]);
  const deadChannels = new Set<number>();
  for (let channel = 0; channel < channels; channel++) {
    let first = channel;
    while (first < source.length && isGap(first)) first += channels;
    if (first >= source.length) deadChannels.add(channel);
    for (let at = channel, held = source[first] ?? 0; at < source.length; at += channels) {
      if (!isGap(at)) held = source[at];
      else if (gaps === 'error')
        throw gapError('input', source[at], `frame ${(at - channel) / channels}, channel ${channel}`);
      bridged[at] = held;
    }
  }
  const isMarked = (at: number): boolean => (gaps === 'mark' ? isGap(at) : deadChannels.has(at % channels));
  return thereAndBack(sos, bridged, settings).map((value, at) => (isMarked(at) ? NaN : value));
}
