// Acceleration to the velocity by which machines are judged: an integrator between a highpass and a lowpass.
import type { Fields } from '../../base/fields.js';
import { wideProduct } from '../../math/wide.js';
import { checkEdges } from '../band-keys.js';
import { transformBand } from '../bands.js';
import type { Kind } from '../blueprint.js';
import { FrequencyAxis } from '../frequency-axis.js';
import type { VelocitySpec } from '../spec.js';
import { analogPrototype } from '../steps.js';
import { gainOf, zpk } from '../zpk.js';
import { givenAnalog, transformFor } from './given-analog.js';

const MM_PER_S2: Record<VelocitySpec['from'], number> = { g: 9806.65, 'm/s2': 1000 };
const ACCELERATION_UNITS = Object.keys(MM_PER_S2) as VelocitySpec['from'][];

const DEFAULT_BAND_HZ = [10, 1000];
const ORDER = 3;

/** Cycles of the lower edge. In four, a step of 1 g at the default band has decayed to under 0.001 mm/s. */
const SETTLING_CYCLES = 4;

/** The edges, and the axis that they are on: the default is in Hz, whatever the spec's `unit`. */
function readBand(fields: Fields, axis: FrequencyAxis): [number[], FrequencyAxis] {
  if (fields.has('band')) return [checkEdges('band', fields.value('band', ''), 'bandpass', 'velocity'), axis];
  return [DEFAULT_BAND_HZ, new FrequencyAxis('Hz', axis.isContinuous ? 'continuous' : axis.givenRate)];
}

export const velocity: Kind = {
  keys: ['from', 'band'],
  // The bilinear integrator droops: it reads 21% low at a quarter of the sample rate.
  fitsByDefault: () => true,
  build(fields, axis) {
    const from = fields.choice('from', ACCELERATION_UNITS);
    const [band, bandAxis] = readBand(fields, axis);
    const transform = transformFor(axis, undefined);
    // Only the lower edge has to be under half the sample rate.
    if (!axis.isContinuous) bandAxis.digital('band', band[0]);
    const [low, high] = band.map((edge) => bandAxis.analog('band', edge));

    const prototype = analogPrototype('butterworth', ORDER);
    const [highpass, lowpass] = [
      transformBand(prototype, 'highpass', [low]),
      transformBand(prototype, 'lowpass', [high]),
    ];
    const gain = wideProduct(gainOf(lowpass), [highpass.gain, MM_PER_S2[from]]);
    // The integrator's pole cancels one of the highpass's zeros at 0.
    const analog = zpk(highpass.zeros.slice(1), [...highpass.poles, ...lowpass.poles], gain);
    return {
      ...givenAnalog(analog, transform, 'band', `Velocity in mm/s from ${from}, ${bandAxis.label(band)}`),
      shapeMattersTo: Math.PI,
      settlingSeconds: (SETTLING_CYCLES * 2 * Math.PI) / low,
    };
  },
};
