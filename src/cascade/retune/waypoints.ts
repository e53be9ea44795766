// Two filters that pass a tone with opposite phases cancel halfway through a fade. Designs in between avoid that.
import { TustinError } from '../../base/error.js';
import { rememberingPairs } from '../../base/remember.js';
import { type Design, design } from '../../design/design.js';
import { halfAngle, logGainAt, phaseAt, ratioOf, type Section, telltaleFrequencies } from '../../design/section.js';
import type { Spec } from '../../design/spec.js';
import { largest } from '../../math/numbers.js';

/** A fade across this many radians dips by 1.7 dB. */
const MOST_PHASE = (70 * Math.PI) / 180;
const MOST_HALVINGS = 4;

/** Past this many sections, running the extra designs costs more than the dip is worth. */
const MOST_SECTIONS = 32;

/** The keys that are interpolated between two specs, each with its default. */
const SLIDING = { cutoff: NaN, passband: NaN, stopband: NaN, frequency: NaN, q: NaN, order: 4 };

function wouldDip(from: Design, to: Design): boolean {
  const points = telltaleFrequencies([...from.sos, ...to.sos]).flatMap((angle) =>
    [1, 0.9, 0.7, 0.4].map((share) => halfAngle(share * angle)),
  );
  const [one, other] = [from, to].map(({ sos }) => {
    const ratios = sos.map(ratioOf);
    const gains = points.map((at) => logGainAt(ratios, at));
    const halfPower = largest(gains) - Math.LN2 / 2;
    return points.map((at, index) => (gains[index] >= halfPower ? phaseAt(ratios, at) : NaN));
  });
  return one.some((phase, at) => Math.cos(phase - other[at]) < Math.cos(MOST_PHASE));
}

function geometricMean(a: unknown, b: unknown): unknown {
  return Array.isArray(a) && Array.isArray(b)
    ? a.map((one, at) => geometricMean(one, b[at]))
    : Math.sqrt(Number(a) * Number(b));
}

/** The design halfway between two others; or nothing, unless both have the same types of filter. */
function halfway(from: Design, to: Design): Design | undefined {
  const [starts, ends] = [from, to].map(({ spec }) => [spec].flat() as unknown as Record<string, unknown>[]);
  const areAlike =
    starts.length === ends.length &&
    starts.every((one, at) => one?.type === ends[at]?.type && one?.unit === ends[at]?.unit);
  if (!areAlike || from.sampleRate !== to.sampleRate) return undefined;
  const specs = ends.map((end, at) => {
    const middle = { ...end };
    for (const [key, usual] of Object.entries(SLIDING)) {
      const fallback = 'cutoff' in middle ? usual : NaN;
      const mean = geometricMean(starts[at]?.[key] ?? fallback, middle[key] ?? fallback);
      if (!Number.isNaN(mean)) middle[key] = key === 'order' ? Math.round(mean as number) : mean;
    }
    return middle;
  });
  try {
    return design(specs as unknown as Spec, { sampleRate: to.sampleRate });
  } catch (error) {
    if (error instanceof TustinError) return undefined;
    throw error;
  }
}

function between(from: Design, to: Design, halvings: number): Design[] {
  const middle = halvings > 0 && wouldDip(from, to) && halfway(from, to);
  if (!middle || [from, to].some(({ sos }) => String(sos) === String(middle.sos))) return [];
  return [...between(from, middle, halvings - 1), middle, ...between(middle, to, halvings - 1)];
}

/** The designs to fade through, in order. Mostly there are none. */
export const waypoints = rememberingPairs((from: Design, to: Design): Section[][] => {
  const isCheap = [from, to].every(({ sos, stability }) => stability === 'stable' && sos.length <= MOST_SECTIONS);
  return isCheap ? between(from, to, MOST_HALVINGS).map(({ sos }) => sos) : [];
});
