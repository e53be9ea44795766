import { type NumberRule, POSITIVE } from '../../base/fields.js';
import { rounded } from '../../base/text.js';
import { quadraticRoots } from '../../math/polynomial.js';
import { scaleFrequency } from '../bands.js';
import type { Kind, Warning } from '../blueprint.js';
import { DESIGN_RATE, FREQUENCY } from '../frequency-axis.js';
import type { EqualizerSpec } from '../spec.js';

type Quadratic = [number, number, number];

interface Biquad {
  name: string;
  /** Numerator and denominator of H(s) with the frequency at 1 rad/s, where A = 10^(gain/40). */
  prototype(A: number, q: number): [Quadratic, Quadratic];
}

/** The analog prototypes of Robert Bristow-Johnson's Audio EQ Cookbook. */
const BIQUADS: Record<EqualizerSpec['type'], Biquad> = {
  peaking: {
    name: 'Peaking filter',
    prototype: (A, q) => [
      [1, A / q, 1],
      [1, 1 / (A * q), 1],
    ],
  },
  lowshelf: {
    name: 'Low shelf',
    prototype: (A, q) => [
      [A, (A * Math.sqrt(A)) / q, A * A],
      [A, Math.sqrt(A) / q, 1],
    ],
  },
  highshelf: {
    name: 'High shelf',
    prototype: (A, q) => [
      [A * A, (A * Math.sqrt(A)) / q, A],
      [1, Math.sqrt(A) / q, A],
    ],
  },
  allpass: {
    name: 'Allpass',
    prototype: (_, q) => [
      [1, -1 / q, 1],
      [1, 1 / q, 1],
    ],
  },
};

const GAIN: NumberRule = { allowed: 'a gain in dB from -300 to 300', accepts: (value) => Math.abs(value) <= 300 };

export function equalizerKind(type: EqualizerSpec['type']): Kind {
  const hasGain = type !== 'allpass';
  return {
    keys: ['frequency', 'q', 'gain'],
    build(fields, axis) {
      const frequency = fields.number('frequency', FREQUENCY);
      const q = fields.number('q', POSITIVE, Math.SQRT1_2);
      const gainDb = fields.number('gain', GAIN, hasGain ? undefined : 0);

      const centre = axis.prewarp('frequency', frequency);
      const [above, below] = BIQUADS[type].prototype(10 ** (gainDb / 40), q);
      const prototype = { zeros: quadraticRoots(...above), poles: quadraticRoots(...below), gain: above[0] / below[0] };

      const unusedGain: Warning = { code: 'NO_EFFECT', message: `gain ${gainDb} dB has no effect on an allpass.` };
      return {
        analog: scaleFrequency(prototype, centre),
        constant: 2 * DESIGN_RATE,
        prewarped: true,
        order: 2,
        title: `${BIQUADS[type].name} at ${axis.label(frequency)}, q ${rounded(q)}${hasGain ? `, gain ${gainDb} dB` : ''}`,
        warnings: !hasGain && gainDb !== 0 ? [unusedGain] : [],
        edges: [centre],
        blame: axis.blame('frequency', [frequency], `Bring q (${rounded(q)}) nearer to 1, or use less gain.`),
      };
    },
  };
}
