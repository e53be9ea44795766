import { complex, ZERO } from '../../math/complex.js';
import { DB_PER_NEPER, repeat } from '../../math/numbers.js';
import type { Kind, Warning } from '../blueprint.js';
import { analogLogGain, type Zpk } from '../zpk.js';
import { givenAnalog, transformFor } from './given-analog.js';

/** The pole frequencies of IEC 61672-1, in Hz. */
const [F1, F2, F3, F4] = [20.598997, 107.65265, 737.86223, 12194.217];
const CURVES = {
  A: { zerosAtDc: 4, polesHz: [F1, F1, F2, F3, F4, F4] },
  C: { zerosAtDc: 2, polesHz: [F1, F1, F4, F4] },
};
const REFERENCE_HZ = 1000;

/** Warping pulls the top of the curve down at any rate. Below the usual audio rates, it reaches into the speech band. */
function rateWarnings(analog: Zpk, sampleRate: number): Warning[] {
  if (sampleRate >= 44100) return [];
  const hz = Math.round(0.4 * sampleRate);
  const warped = 2 * sampleRate * Math.tan(0.4 * Math.PI);
  const errorDb =
    (analogLogGain(analog, warped) - analogLogGain(analog, 2 * Math.PI * 0.4 * sampleRate)) * DB_PER_NEPER;
  const problem = `At a sample rate of ${sampleRate} Hz the weighting is off by ${errorDb.toFixed(1)} dB at ${hz} Hz.`;
  return [{ code: 'LOW_SAMPLE_RATE', message: `${problem} Use 44100 Hz or more.` }];
}

export const weighting: Kind = {
  keys: ['curve'],
  build(fields, axis) {
    const curve = fields.choice('curve', ['A', 'C']);
    const { zerosAtDc, polesHz } = CURVES[curve];
    const shape = { zeros: repeat(ZERO, zerosAtDc), poles: polesHz.map((hz) => complex(-2 * Math.PI * hz)), gain: 1 };
    const analog = { ...shape, gain: Math.exp(-analogLogGain(shape, 2 * Math.PI * REFERENCE_HZ)) };
    const transform = transformFor(axis, undefined);
    return {
      ...givenAnalog(analog, transform, 'curve', `${curve}-weighting (IEC 61672)`),
      warnings: axis.isContinuous ? [] : rateWarnings(analog, transform.constant / 2),
    };
  },
};
