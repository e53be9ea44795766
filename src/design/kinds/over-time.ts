// The specs that speak of time and not of frequency: smooth, slope and total.
import { checkDuration, DURATION, TIME_UNITS } from '../../base/duration.js';
import { TustinError } from '../../base/error.js';
import { type Fields, type NumberRule, wholeNumber } from '../../base/fields.js';
import { LIMITS } from '../../base/limits.js';
import { duration } from '../../base/text.js';
import { complex, ZERO } from '../../math/complex.js';
import { repeat } from '../../math/numbers.js';
import { wide, wideProduct } from '../../math/wide.js';
import type { AnalogBlueprint, Kind } from '../blueprint.js';
import type { FrequencyAxis } from '../frequency-axis.js';
import { sampledSlope, sampledSmooth } from '../sampled-lags.js';
import { zpk } from '../zpk.js';
import { givenAnalog, transformFor } from './given-analog.js';

const PER = { s: 'second', min: 'minute', h: 'hour', d: 'day' };
const SCALE: NumberRule = {
  allowed: 'a number from 1e-100 to 1e100 in size',
  accepts: (scale) => Math.abs(scale) >= 1e-100 && Math.abs(scale) <= 1e100,
};

/** With more steps in a lag, rounding moves the output by over a millionth. */
const MOST_STEPS = 1e10;

function readUnit(fields: Fields): { seconds: number; scale: number; words: string } {
  const per = fields.choice('per', Object.keys(PER) as (keyof typeof PER)[], 's');
  const scale = fields.number('scale', SCALE, 1);
  return { seconds: TIME_UNITS[per], scale, words: `per ${PER[per]}${scale === 1 ? '' : `, times ${scale}`}` };
}

/** 1 / (1 + s·time/order)^order; and with a `slopeGain`, that times slopeGain·s. */
function lags(fields: Fields, axis: FrequencyAxis, name: string, slopeGain?: number): AnalogBlueprint {
  const time = checkDuration('time', fields.value('time', DURATION));
  const order = fields.number('order', wholeNumber(1, LIMITS.smoothOrder), 2);
  const lagRate = order / time;
  const gain = wideProduct(wide(slopeGain ?? 1), repeat(lagRate, order));
  const analog = zpk(slopeGain === undefined ? [] : [ZERO], repeat(complex(-lagRate), order), gain);
  const sampleRate = axis.isContinuous ? NaN : axis.sampleRate('time is in seconds');
  const blame = { key: 'time', what: `a time of ${duration(time)}`, cure: 'Bring it nearer to the time of a step.' };

  const sampled = (): number[][] => {
    const perStep = lagRate / sampleRate;
    if (perStep * MOST_STEPS < 1) {
      const problem = `float64 cannot hold ${blame.what} at ${sampleRate} Hz.`;
      throw new TustinError('PRECISION', 'time', `${problem} Decimate first, or use a timed filter.`);
    }
    return slopeGain === undefined
      ? sampledSmooth(order, perStep)
      : sampledSlope(order, perStep, slopeGain * sampleRate);
  };
  const title = `${name} over ${duration(time)}, order ${order}`;
  return { ...givenAnalog(analog, { constant: 2 * sampleRate }, 'time', title), blame, sampled };
}

export const smooth: Kind = {
  keys: ['time', 'order'],
  build: (fields, axis) => lags(fields, axis, 'Smoothing'),
};

export const slope: Kind = {
  keys: ['per', 'time', 'order', 'scale'],
  build(fields, axis) {
    const { seconds, scale, words } = readUnit(fields);
    return lags(fields, axis, `Slope ${words}, smoothed`, scale * seconds);
  },
};

export const total: Kind = {
  keys: ['per', 'scale'],
  build(fields, axis) {
    const { seconds, scale, words } = readUnit(fields);
    const analog = { zeros: [], poles: [ZERO], gain: scale / seconds };
    return givenAnalog(analog, transformFor(axis, undefined), 'scale', `Total of an amount ${words}`);
  },
};
