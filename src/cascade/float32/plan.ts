// Whether a cascade can run in float32, and in which stages.
import { polesOf, type Section, stabilityOf, telltaleFrequencies } from '../../design/section.js';
import { magnitude } from '../../math/complex.js';
import { largest } from '../../math/numbers.js';
import { COEFFICIENTS, FLUSH_BELOW, type Origin, STAGE_SECTIONS, STATE } from './contract.js';
import { type DeltaSection, stepSection, toDeltaForm } from './delta-form.js';
import { estimateError, ROUNDING } from './error-estimate.js';

/** The promised error, as a share of the input's peak times the filter's peak gain. */
const ERROR_BOUND = 10 ** (-110 / 20);

/** The share of the bound that the estimate may take. On the hardest signals, the true error can be 1.4 times the estimate. */
const ESTIMATE_SHARE = 0.5;

/** A channel whose peak is below this is not run in float32, since `FLUSH_BELOW` would be a noticeable part of it. */
export const QUIETEST = 2 ** -32;

/** A longer cascade gains little and seldom keeps the bound, and planning takes time in proportion to its square. */
const MOST_SECTIONS = 16;

/** An impulse response is followed for this many time constants, and one that would be longer counts as endless. */
const TIME_CONSTANTS = 40;
const LONGEST_RESPONSE = 8192;

/** The mean of a section's two poles is −a1/2. */
const nearestOrigin = ([, , , , a1]: Section): Origin => (a1 < -1 ? 1 : a1 > 1 ? -1 : 0);

/** Consecutive sections that run in one pass over a block. */
export interface Float32Stage {
  readonly first: number;
  readonly count: number;
  readonly origin: Origin;
  readonly coefficients: Float32Array;
  /** The frames after which a start from rest no longer shows. It is Infinity if that takes too long. */
  readonly warmUp: number;
}

export interface Float32Plan {
  readonly sections: readonly DeltaSection[];
  readonly stages: readonly Float32Stage[];
}

const plans = new WeakMap<readonly Section[], Float32Plan | null>();

/** Null for a cascade that might miss the error bound. */
export function float32PlanFor(sos: readonly Section[]): Float32Plan | null {
  if (!plans.has(sos)) plans.set(sos, choosePlan(sos));
  return plans.get(sos)!;
}

/** The direct form is faster, so the delta forms are only for a cascade that needs them. */
function choosePlan(sos: readonly Section[]): Float32Plan | null {
  if (sos.length > MOST_SECTIONS || stabilityOf(sos) !== 'stable') return null;
  return planWith(sos, () => 0) ?? planWith(sos, nearestOrigin);
}

function planWith(sos: readonly Section[], originOf: (section: Section) => Origin): Float32Plan | null {
  const groups = intoStages(sos, originOf);
  const forms = groups.map(({ rows, origin }) => rows.map((row) => toDeltaForm(row, origin)));
  const { gainsTo, gainsFrom, error, stateSensitivity } = estimateError(forms, telltaleFrequencies(sos));
  const peakGain = gainsFrom[0];
  const ofFlushing = (stateSensitivity * FLUSH_BELOW) / QUIETEST;
  if (!((error + ofFlushing) / peakGain <= ESTIMATE_SHARE * ERROR_BOUND)) return null;

  const stages = groups.map(({ first, rows, origin }, index) => {
    const [own, count] = [forms[index], rows.length];
    const tolerance = (ROUNDING * peakGain) / (groups.length * gainsTo[first] * gainsFrom[first + count]);
    const coefficients = Float32Array.from(own.flatMap((section) => COEFFICIENTS.map((name) => section[name])));
    return { first, count, origin, coefficients, warmUp: warmUpOf(rows, own, tolerance) };
  });
  return { sections: forms.flat(), stages };
}

/** A stage has one origin, so it ends before a section that wants the opposite. One that wants 0 can do with either. */
function intoStages(
  sos: readonly Section[],
  originOf: (section: Section) => Origin,
): { first: number; rows: Section[]; origin: Origin }[] {
  const stages: ReturnType<typeof intoStages> = [];
  sos.forEach((section, first) => {
    const [open, origin] = [stages.at(-1), originOf(section)];
    if (open && open.rows.length < STAGE_SECTIONS && open.origin * origin >= 0) {
      open.rows.push(section);
      open.origin ||= origin;
    } else stages.push({ first, rows: [section], origin });
  });
  return stages;
}

/** Starting from rest n frames early leaves out the impulse response from n on. So that tail's sum must be small. */
function warmUpOf(rows: readonly Section[], sections: readonly DeltaSection[], tolerance: number): number {
  const slowestPole = largest([0, ...rows.flatMap(polesOf).map(magnitude)]);
  const length = Math.ceil(TIME_CONSTANTS * (1 - 1 / Math.log(slowestPole)));
  if (length > LONGEST_RESPONSE) return Infinity;
  const states = new Float64Array(sections.length * STATE.length);
  const response = new Float64Array(length);
  for (let n = 0; n < length; n++) {
    let x = n === 0 ? 1 : 0;
    for (let k = 0; k < sections.length; k++) x = stepSection(sections[k], states, k * STATE.length, x);
    response[n] = x;
  }
  let tail = 0;
  return response.findLastIndex((value) => (tail += Math.abs(value)) > tolerance) + 1;
}
