import { invalid } from '../../base/error.js';
import { Fields, isRecord } from '../../base/fields.js';
import type { AnalogBlueprint } from '../blueprint.js';
import { FREQUENCY, type FrequencyAxis } from '../frequency-axis.js';
import type { Zpk } from '../zpk.js';

type Transform = Pick<AnalogBlueprint, 'constant' | 'match'>;

/** The bilinear constant for an H(s) in rad/s: 2·Fs, or ωa / tan(Ωd/2) to put ωa at Ωd. */
export function transformFor(axis: FrequencyAxis, match: unknown): Transform {
  if (match === undefined) {
    return { constant: axis.isContinuous ? NaN : 2 * axis.sampleRate('s in H(s) is in rad/s') };
  }
  if (typeof match !== 'number' && !isRecord(match))
    throw invalid('match', match, 'a frequency, or { analog, digital }');
  const pair = typeof match === 'number' ? undefined : new Fields(match, 'match', ['analog', 'digital']);
  const analog = pair ? pair.number('analog', FREQUENCY) : axis.analog('match', match);
  const target = pair ? pair.number('digital', FREQUENCY) : match;
  // Unsampled, there is no warping to undo, and what is left of a match is a change of frequency scale.
  if (axis.isContinuous) return { constant: NaN, match: { analog, digital: axis.analog('match', target) } };
  const digital = axis.digital('match', target);
  return { constant: analog / Math.tan(digital / 2), match: { analog, digital } };
}

/** The blueprint of an H(s) that is transformed as it stands. `key` is the one that holds its poles. */
export function givenAnalog(analog: Zpk, transform: Transform, key: string, title: string): AnalogBlueprint {
  return {
    ...transform,
    analog,
    prewarped: false,
    order: Math.max(analog.zeros.length, analog.poles.length),
    title,
    edges: [],
    blame: {
      key,
      what: `the H(s) that ${key} gives at this sample rate`,
      cure:
        'Keep poles and zeros within about six decades of the sample rate: for slow ones, decimate first or use a ' +
        'timed filter, and leave out very fast ones.',
    },
  };
}
