import { invalid } from '../../base/error.js';
import { POSITIVE, wholeNumber } from '../../base/fields.js';
import { LIMITS } from '../../base/limits.js';
import { rounded } from '../../base/text.js';
import { complex, withConjugate } from '../../math/complex.js';
import { range } from '../../math/numbers.js';
import { quadraticRoots } from '../../math/polynomial.js';
import type { Kind } from '../blueprint.js';
import { DESIGN_RATE, FREQUENCY, type FrequencyAxis } from '../frequency-axis.js';

const DEFAULT_Q = 30;
const HARMONICS = wholeNumber(1, LIMITS.roots / 2);

/** The analog bandwidth that makes the finished notch exactly frequency ÷ q wide at −3 dB. */
function bandwidth(axis: FrequencyAxis, frequency: number, q: number): number {
  const centre = axis.prewarp('frequency', frequency);
  if (!axis.warps) return centre / q;
  if (frequency / q >= axis.nyquist) {
    const allowed = `above ${rounded(frequency / axis.nyquist)} for a notch at ${axis.label(frequency)}`;
    throw invalid('q', q, allowed, 'A lower one is wider than the whole spectrum.');
  }
  // tan(a − b) = (tan a − tan b) / (1 + tan a·tan b), and the two pre-warped edges multiply to centre².
  return axis.prewarp('frequency', frequency / q) * (1 + centre ** 2);
}

/** (s² + ω₀²) / (s² + B·s + ω₀²) at each harmonic. All share one q, as the drift of mains hum grows with them. */
export const notch: Kind = {
  keys: ['frequency', 'q', 'harmonics'],
  build(fields, axis) {
    const fundamental = fields.number('frequency', FREQUENCY);
    const q = fields.number('q', POSITIVE, DEFAULT_Q);
    const frequencies = range(fields.number('harmonics', HARMONICS, 1))
      .map((index) => (index + 1) * fundamental)
      .filter((frequency, index) => index === 0 || axis.isContinuous || frequency < axis.nyquist * (1 - 1e-12));

    const centres = frequencies.map((frequency) => axis.prewarp('frequency', frequency));
    const zeros = centres.flatMap((centre) => withConjugate(complex(0, centre)));
    const poles = centres.flatMap((centre, at) => quadraticRoots(1, bandwidth(axis, frequencies[at], q), centre ** 2));

    const multiples = frequencies.length > 1 ? ` and its multiples up to ${axis.label(frequencies.at(-1)!)}` : '';
    return {
      analog: { zeros, poles, gain: 1 },
      constant: 2 * DESIGN_RATE,
      prewarped: true,
      order: poles.length,
      title: `Notch at ${axis.label(fundamental)}${multiples}, q ${rounded(q)}`,
      edges: [],
      blame: axis.blame('frequency', [fundamental], `Lower q (${rounded(q)}).`),
    };
  },
};
