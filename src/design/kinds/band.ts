import type { Fields } from '../../base/fields.js';
import { orderRule, readEdges, readFamily, readRequirement, readShape, REQUIREMENT_KEYS } from '../band-keys.js';
import { type Band, transformBand } from '../bands.js';
import type { AnalogBlueprint, Kind } from '../blueprint.js';
import { FAMILIES } from '../families/index.js';
import { DESIGN_RATE, type FrequencyAxis } from '../frequency-axis.js';
import { lowestOrder } from '../requirement.js';
import type { FamilyName, Shape } from '../spec.js';
import type { Zpk } from '../zpk.js';

const DEFAULT_ORDER = 4;
const PREWARPED = { constant: 2 * DESIGN_RATE, prewarped: true };

/** A lowpass, highpass, bandpass or bandstop, by order or by requirement. */
export function bandKind(band: Band): Kind {
  return {
    keys: ['family', 'order', 'cutoff', ...REQUIREMENT_KEYS, 'norm'],
    build: (fields, axis) =>
      fields.has('passband') || fields.has('stopband')
        ? byRequirement(band, fields, axis)
        : byOrder(band, fields, axis),
  };
}

function analogFilter(family: FamilyName, order: number, shape: Required<Shape>, band: Band, cutoff: number[]): Zpk {
  const analog = transformBand(FAMILIES[family].prototype(order, shape), band, cutoff);
  // At orders 2, 6, 10 and so on, a crossover's halves would cancel at the cutoff unless one is inverted.
  const isInverted = FAMILIES[family].isCrossover && band === 'highpass' && order % 4 === 2;
  return isInverted ? { ...analog, gain: -analog.gain } : analog;
}

function byOrder(band: Band, fields: Fields, axis: FrequencyAxis): AnalogBlueprint {
  fields.forbid(['exact'], 'belongs to a design by requirement. Remove it, or give passband and stopband.');
  const family = readFamily(fields, band);
  const order = fields.number('order', orderRule(family), DEFAULT_ORDER);
  const given = readEdges(fields, 'cutoff', band);
  const shape = readShape(fields, family);

  const cutoff = given.map((edge) => axis.prewarp('cutoff', edge));
  const analog = analogFilter(family, order, shape, band, cutoff);

  const title = [`${FAMILIES[family].title} ${band}`, `order ${order}`, `cutoff ${axis.label(given)}`];
  if (shape.ripple) title.push(`ripple ${shape.ripple} dB`);
  if (shape.attenuation) title.push(`attenuation ${shape.attenuation} dB`);
  if (shape.norm !== 'magnitude') title.push(`norm ${shape.norm}`);
  return {
    ...PREWARPED,
    analog,
    order,
    title: title.join(', '),
    edges: cutoff,
    // People choose Bessel for its shape, and the other families for their edges, which pre-warping keeps.
    shapeMattersTo: family === 'bessel' ? Math.PI : undefined,
    blame: axis.blame('cutoff', given, `Lower the order (${order})${given.length > 1 ? ', or widen the band' : ''}.`),
    workings: { band, family, cutoff, attenuation: shape.attenuation || undefined },
  };
}

function byRequirement(band: Band, fields: Fields, axis: FrequencyAxis): AnalogBlueprint {
  fields.forbid(
    ['order', 'cutoff', 'norm'],
    'cannot go with passband and stopband, which settle order and cutoff. Give one set of keys or the other.',
  );
  const family = readFamily(fields, band);
  const given = readRequirement(fields, band);

  const passband = given.passband.map((edge) => axis.prewarp('passband', edge));
  const stopband = given.stopband.map((edge) => axis.prewarp('stopband', edge));
  const requirement = { ...given, passband, stopband };
  const { order, fractionalOrder, cutoff } = lowestOrder(family, requirement);
  const analog = analogFilter(family, order, { ...given, norm: 'magnitude' }, band, cutoff);

  return {
    ...PREWARPED,
    analog,
    order,
    title:
      `${FAMILIES[family].title} ${band}, order ${order}, ` +
      `passband ${axis.label(given.passband)} (${given.ripple} dB), ` +
      `stopband ${axis.label(given.stopband)} (${given.attenuation} dB)`,
    // A stopband edge with slack may fall in a null, where decibels mean nothing.
    edges: [...passband, ...cutoff, ...(given.exact === 'stopband' && stopband.length === 1 ? stopband : [])],
    blame: axis.blame('passband', given.passband, 'Move passband and stopband further apart.'),
    workings: { band, family, cutoff, attenuation: given.attenuation, requirement, fractionalOrder },
  };
}
