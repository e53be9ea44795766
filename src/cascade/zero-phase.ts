import { TustinError } from '../base/error.js';
import { type Section, stabilityOf } from '../design/section.js';
import { Cascade } from './cascade.js';
import { gapError, type Settings } from './options.js';

/** Interleaved samples that can be reached in any order: in memory, or on disk for a signal of any length. */
export interface SampleStore {
  readonly length: number;
  /** Fills `samples` from this position. */
  read(start: number, samples: Float64Array): void;
  write(start: number, samples: Float64Array): void;
}

const PIECE_SAMPLES = 2 ** 15;

export function checkSettles(sos: readonly Section[]): void {
  if (stabilityOf(sos) !== 'marginal') return;
  const message = 'Zero-phase filtering needs a design that settles, and this one has a pole on the unit circle.';
  throw new TustinError('UNSUPPORTED', 'design', `${message} Filter forward only, or give the integrator a leak.`);
}

/** SciPy's choice: three times the number of taps. */
function paddingFrames(sos: readonly Section[]): number {
  const withoutTerm = (index: number): number => sos.filter((section) => section[index] === 0).length;
  return 3 * (2 * sos.length + 1 - Math.min(withoutTerm(2), withoutTerm(5)));
}

/** Reads a store in pieces of whole frames, from either end, into one reused array. */
export function* piecesOf(
  store: SampleStore,
  channels: number,
  backward = false,
): Iterable<[start: number, samples: Float64Array]> {
  const buffer = new Float64Array(Math.min(store.length, Math.ceil(PIECE_SAMPLES / channels) * channels));
  for (let done = 0; done < store.length; done += buffer.length) {
    const samples = buffer.subarray(0, store.length - done);
    const start = backward ? store.length - done - samples.length : done;
    store.read(start, samples);
    yield [start, samples];
  }
}

/**
 * Filters forward and then backward, as SciPy's `sosfiltfilt` does. The stores may be one if there are no gaps. It
 * yields after each piece, so that a long run can leave room for other work.
 */
export function* runZeroPhase(
  sos: readonly Section[],
  source: SampleStore,
  target: SampleStore,
  settings: Settings,
): Generator<void> {
  try {
    // The cascade finds a gap at no cost, so clean data needs no search for one.
    yield* thereAndBack(sos, source, target, { ...settings, gaps: 'error' });
  } catch (error) {
    if (!(error instanceof TustinError && error.code === 'GAP') || source === target) throw error;
    yield* throughGaps(sos, source, target, settings);
  }
}

function* thereAndBack(
  sos: readonly Section[],
  source: SampleStore,
  target: SampleStore,
  settings: Settings,
): Generator<void> {
  const { channels } = settings;
  if (source.length === 0) return;
  const padding = Math.min(paddingFrames(sos), source.length / channels - 1) * channels;

  /** The signal carried on past one end by point reflection, in the order of time. */
  const extension = (isStart: boolean): Float64Array => {
    const near = new Float64Array(padding + channels);
    source.read(isStart ? 0 : source.length - near.length, near);
    const [edge, first] = isStart ? [0, padding] : [padding, padding - channels];
    return new Float64Array(padding).map((_, at) => {
      const channel = at % channels;
      return 2 * near[edge + channel] - near[first - (at - channel) + channel];
    });
  };
  const [lead, trail] = [extension(true), extension(false)];

  const forward = new Cascade(sos, { ...settings, start: 'steady' });
  forward.run(lead, lead);
  for (const [start, samples] of piecesOf(source, channels)) {
    forward.run(samples, samples);
    yield target.write(start, samples);
  }
  forward.run(trail, trail);

  // Reversing also swaps the channels, which is harmless: they all get the same filter, and are swapped back.
  const backward = new Cascade(sos, { ...settings, start: 'steady' });
  backward.run(trail.reverse(), trail);
  for (const [start, samples] of piecesOf(target, channels, true)) {
    backward.run(samples.reverse(), samples);
    yield target.write(start, samples.reverse());
  }
}

/** Bridges each gap with the last finite sample, or with the first for a gap at the start. */
function* throughGaps(
  sos: readonly Section[],
  source: SampleStore,
  target: SampleStore,
  settings: Settings,
): Generator<void> {
  const { channels, gaps } = settings;
  const held = new Float64Array(channels).fill(NaN);
  for (const [start, samples] of piecesOf(source, channels)) {
    samples.forEach((value, at) => {
      const channel = at % channels;
      if (Number.isFinite(value)) held[channel] = Number.isNaN(held[channel]) ? value : held[channel];
      else if (gaps === 'error')
        throw gapError('input', value, `frame ${(start + at - channel) / channels}, channel ${channel}`);
    });
  }
  const isDead = Array.from(held, Number.isNaN);
  for (const [start, samples] of piecesOf(source, channels)) {
    target.write(
      start,
      samples.map((value, at) => (Number.isFinite(value) ? (held[at % channels] = value) : held[at % channels] || 0)),
    );
  }
  yield* thereAndBack(sos, target, target, settings);
  for (const [start, samples] of piecesOf(source, channels)) {
    const result = new Float64Array(samples.length);
    target.read(start, result);
    const isMarked = (at: number): boolean => (gaps === 'mark' ? !Number.isFinite(samples[at]) : isDead[at % channels]);
    target.write(
      start,
      result.map((value, at) => (isMarked(at) ? NaN : value)),
    );
  }
}
