// How far float32 takes a cascade's output from the exact one, judged from its response at the frequencies that matter.
import {
  add,
  complex,
  type Complex,
  distance,
  divide,
  magnitude,
  multiply,
  ONE,
  polar,
  scale,
} from '../../math/complex.js';
import { largest, sum } from '../../math/numbers.js';
import { COEFFICIENTS } from './contract.js';
import type { DeltaSection } from './delta-form.js';

/** Rounding to float32 changes a number by at most this share of it. */
export const ROUNDING = 2 ** -24;

/** A section's gains at one frequency. */
interface Response {
  /** From x to y, u and v. */
  readonly y: Complex;
  readonly u: number;
  readonly v: number;
  /** From an error in the new u, or in the new v, to y. */
  readonly fromU: number;
  readonly fromV: number;
}

function responseOf({ origin, beta0, gamma1, gamma2, alpha1, alpha2 }: DeltaSection, angle: number): Response {
  const delta = add(polar(1, angle), complex(-origin));
  const shifted = add(delta, complex(alpha1));
  const denominator = add(multiply(shifted, delta), complex(alpha2));
  const u = divide(add(scale(delta, gamma1), complex(gamma2)), denominator);
  return {
    y: add(complex(beta0), u),
    u: magnitude(u),
    v: distance(multiply(shifted, u), complex(gamma1)),
    fromU: magnitude(delta) / magnitude(denominator),
    fromV: 1 / magnitude(denominator),
  };
}

const rounded = (section: DeltaSection): DeltaSection => ({
  ...section,
  ...Object.fromEntries(COEFFICIENTS.map((name) => [name, Math.fround(section[name])])),
});

/** For each node, the gain up to it at each frequency, from `initial` before the first section. */
function partialGains(responses: readonly Response[][], initial = 1): number[][] {
  const gains = [responses[0].map(() => initial)];
  for (const row of responses) gains.push(row.map(({ y }, at) => gains.at(-1)![at] * magnitude(y)));
  return gains;
}

export interface ErrorEstimate {
  /** For each node, the peak gain from the input to it, and from it to the output. */
  readonly gainsTo: readonly number[];
  readonly gainsFrom: readonly number[];
  /** The error for an input whose peak is 1. */
  readonly error: number;
  /** The output's error for an error of 1 in every u and v. */
  readonly stateSensitivity: number;
}

/**
 * The error has two parts. Rounding the coefficients changes the response, by an amount that can be computed. Rounding a
 * result adds an error in proportion to its size. That is not white noise: under a step, a slow drift or a tone it can be
 * steady or periodic. So each result counts at the frequency where it is largest, and its error at the frequency that
 * the rest of the filter amplifies most. Only across different results are errors taken as independent.
 *
 * This is an estimate and no proof. test/cascade/float32.test.js holds it against the true error.
 *
 * @param angles Frequencies in rad/sample that catch every peak.
 */
export function estimateError(stages: readonly DeltaSection[][], angles: readonly number[]): ErrorEstimate {
  const sections = stages.flat();
  const responses = sections.map((section) => angles.map((angle) => responseOf(section, angle)));
  const before = partialGains(responses);
  const gainsTo = before.map(largest);
  const gainsFrom = partialGains(responses.toReversed()).reverse().map(largest);
  // For each section, the gain from its output on. A stage's error jumps where two stretches meet, and a jump has all
  // frequencies, so later stages count with their peak gain.
  let end = 0;
  const after = stages.flatMap(({ length }) => {
    end += length;
    return partialGains(responses.slice(end - length, end).reverse(), gainsFrom[end])
      .reverse()
      .slice(1);
  });

  const parts = sections.map(({ beta0, gamma1, gamma2, alpha1, alpha2 }, k) => {
    const peak = (key: Exclude<keyof Response, 'y'>, gains: number[]): number =>
      largest(responses[k].map((response, at) => response[key] * gains[at]));
    const [x, y, u, v] = [gainsTo[k], gainsTo[k + 1], peak('u', before[k]), peak('v', before[k])];
    const [fromU, fromV] = [peak('fromU', after[k]), peak('fromV', after[k])];
    const inY = Math.hypot(y, beta0 * x) * largest(after[k]);
    const inU = Math.hypot(u, v, gamma1 * x, alpha1 * u) * fromU;
    const inV = Math.hypot(v, gamma2 * x, alpha2 * u) * fromV;
    return { squared: inY ** 2 + inU ** 2 + inV ** 2, sensitivity: fromU + fromV };
  });
  // Input in float64 is rounded too.
  const ofResults = ROUNDING * Math.sqrt(gainsFrom[0] ** 2 + sum(parts.map(({ squared }) => squared)));

  const roundedSections = sections.map(rounded);
  const ofCoefficients = angles.map((angle, at) =>
    distance(
      responses.reduce((total, row) => multiply(total, row[at].y), ONE),
      roundedSections.reduce((total, section) => multiply(total, responseOf(section, angle).y), ONE),
    ),
  );
  const stateSensitivity = sum(parts.map(({ sensitivity }) => sensitivity));
  return { gainsTo, gainsFrom, error: ofResults + largest(ofCoefficients), stateSensitivity };
}
