import { invalid, TustinError } from '../base/error.js';
import { Fields, isRecord } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import type { Blueprint } from './blueprint.js';
import { FrequencyAxis, type Sampling, UNITS } from './frequency-axis.js';
import { KINDS } from './kinds/index.js';

const TYPES = Object.keys(KINDS) as (keyof typeof KINDS)[];
const ALL_KEYS = [...new Set(['type', 'unit', ...Object.values(KINDS).flatMap(({ keys }) => keys)])];

/** Checks a spec or a chain, and hands the blueprint of each filter to `use`. Errors say which filter was at fault. */
export function readSpec<Result>(
  spec: unknown,
  sampling: Sampling,
  use: (blueprint: Blueprint, axis: FrequencyAxis) => Result,
): Result[] {
  const readOne = (one: unknown): Result => {
    if (!isRecord(one)) throw invalid('spec', one, 'an object such as { "type": "lowpass", "cutoff": 100 }');
    // Without a type, a misspelt key is the likelier fault, so all keys are checked first.
    const typed = one.type === undefined ? one : { type: one.type };
    const type = new Fields(typed, 'the spec', ALL_KEYS).choice('type', TYPES);
    const fields = new Fields(one, `the ${type} spec`, ['type', ...KINDS[type].keys, 'unit']);
    const axis = new FrequencyAxis(fields.choice('unit', UNITS, 'Hz'), sampling);
    return use(KINDS[type].build(fields, axis), axis);
  };
  if (!Array.isArray(spec)) return [readOne(spec)];

  if (spec.length === 0) throw invalid('spec', spec, 'a chain of at least one filter');
  if (spec.length > LIMITS.chain) {
    const message = `The chain has ${spec.length} filters, and the limit is ${LIMITS.chain}.`;
    throw new TustinError('LIMIT_EXCEEDED', 'spec', message);
  }
  return Array.from(spec, (one, index) => {
    try {
      return readOne(one);
    } catch (error) {
      if (!(error instanceof TustinError)) throw error;
      const place = spec.length > 1 ? `Filter ${index + 1} of ${spec.length}: ` : '';
      throw new TustinError(error.code, error.key, place + error.message, index);
    }
  });
}

/** Refuses a spec that is wrong at every sample rate, for a caller that does not know the rate yet. */
export function checkSpec(spec: unknown): void {
  try {
    readSpec(spec, Number.MAX_SAFE_INTEGER, () => undefined);
  } catch (error) {
    // Near Nyquist, warping lowers the order that a requirement needs.
    const dependsOnRate =
      error instanceof TustinError &&
      (error.code === 'UNREACHABLE' || (error.code === 'LIMIT_EXCEEDED' && error.key === 'stopband'));
    if (!dependsOnRate) throw error;
  }
}
