import { TustinError } from '../../base/error.js';
import { FINITE } from '../../base/fields.js';
import { complex, ZERO } from '../../math/complex.js';
import { withoutLeadingZeros } from '../../math/polynomial.js';
import type { Kind } from '../blueprint.js';
import { FREQUENCY } from '../frequency-axis.js';
import { analogRoots } from '../given-roots.js';
import { givenAnalog, transformFor } from './given-analog.js';

/** kp + ki/s + kd·s, with the derivative through w/(s + w) if there is a rolloff. */
export const pid: Kind = {
  keys: ['kp', 'ki', 'kd', 'rolloff'],
  build(fields, axis) {
    const [kp, ki, kd] = ['kp', 'ki', 'kd'].map((key) => fields.number(key, FINITE, 0));
    if (kp === 0 && ki === 0 && kd === 0) {
      throw new TustinError('MISSING_KEY', 'kp', 'kp, ki and kd are all 0 or missing. Give at least one of them.');
    }
    const rolloff = fields.optionalNumber('rolloff', FREQUENCY);
    const w = rolloff !== undefined && kd !== 0 ? axis.analog('rolloff', rolloff) : undefined;

    // Over the common denominator s, or s·(s + w). Without an integral, the factor s cancels.
    const overS = w === undefined ? [kd, kp, ki] : [kp + kd * w, kp * w + ki, ki * w];
    const numerator = withoutLeadingZeros(ki === 0 ? overS.slice(0, -1) : overS);
    const poles = [...(ki === 0 ? [] : [ZERO]), ...(w === undefined ? [] : [complex(-w)])];

    const title = `PID with kp ${kp}, ki ${ki}, kd ${kd}${rolloff ? `, rolloff ${axis.label(rolloff)}` : ''}`;
    const analog = { zeros: analogRoots('kp', numerator), poles, gain: numerator[0] };
    return givenAnalog(analog, transformFor(axis, undefined), w === undefined ? 'kp' : 'rolloff', title);
  },
};
