import { denominatorOf, numeratorOf, type Section } from '../design/section.js';
import { laurentOne, termOf, timesRational } from '../math/laurent.js';

export const isIntegrator = (section: Section): boolean => denominatorOf(section).atDc === 0;

/** c0 + c1·z⁻¹ + c2·z⁻² in powers of d = 1 − z⁻¹, which is 0 at DC. */
function aboutDc(atDc: number, c1: number, c2: number): number[] {
  const slope = -(c1 + 2 * c2);
  return [atDc, Math.abs(slope) <= Number.EPSILON * Math.abs(c1) ? 0 : slope, c2];
}

/**
 * The history of each section's output, latest value first, after an input of 1 that has always been there.
 *
 * That is the DC gain so far: the constant term of H as a series in d. An integrator has no steady state, and starts
 * at zero. It adds a term in 1/d, a ramp, which is 0 one sample before the start and so shows only in the one before.
 */
export function steadyHistory(sos: readonly Section[]): number[] {
  let series = laurentOne(1 + 2 * sos.filter(isIntegrator).length);
  return sos.flatMap((section) => {
    const [, b1, b2, , a1, a2] = section;
    const above = aboutDc(numeratorOf(section).atDc, b1, b2);
    series = timesRational(series, above, aboutDc(denominatorOf(section).atDc, a1, a2));
    return [termOf(series, 0), termOf(series, 0) - termOf(series, -1)];
  });
}
