import { invalid, TustinError } from '../base/error.js';
import { Fields, isRecord } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import { suggestion } from '../base/suggestion.js';
import { list } from '../base/text.js';
import { sum } from '../math/numbers.js';
import type { AnalogBlueprint, Blueprint } from './blueprint.js';
import { entriesOf, placed } from './chain.js';
import { fitted, warpingWarnings } from './fitting.js';
import { FrequencyAxis, type Sampling, UNITS } from './frequency-axis.js';
import { KINDS } from './kinds/index.js';

const TYPES = Object.keys(KINDS) as (keyof typeof KINDS)[];
const ALL_KEYS = [...new Set(['type', 'unit', 'fit', ...Object.values(KINDS).flatMap(({ keys }) => keys)])];

export const TAKES_STEPS =
  'in the filter of a recipe: for createSensors, iirSensors, the filter node, a log or a fleet';

/** The steps of a recipe look like specs, but have no H(s). Their table lies in a later layer, so any unknown type may be one. */
function refuseStep({ type, since }: Record<string, unknown>): void {
  if (type === 'total' && since !== undefined)
    throw new TustinError(
      'UNSUPPORTED',
      'since',
      `A total with since is a step, and no linear filter. It goes ${TAKES_STEPS}.`,
    );
  if (typeof type !== 'string' || Object.hasOwn(KINDS, type)) return;
  const steps = `Steps such as median, mean and threshold are no linear filters. They go ${TAKES_STEPS}.`;
  throw invalid('type', type, list(TYPES, 'or'), suggestion(type, TYPES) || steps);
}

function readOne(spec: unknown, sampling: Sampling): [Blueprint, FrequencyAxis] {
  if (!isRecord(spec)) throw invalid('spec', spec, 'an object such as { "type": "lowpass", "cutoff": 100 }');
  // Without a type, a misspelt key is the likelier fault, so all keys are checked first.
  const typed = spec.type === undefined ? spec : { type: spec.type };
  refuseStep(spec);
  const type = new Fields(typed, 'the spec', ALL_KEYS).choice('type', TYPES);
  const kind = KINDS[type];
  const fields = new Fields(spec, `the ${type} spec`, ['type', ...kind.keys, 'unit', 'fit']);
  const unit = fields.choice('unit', UNITS, 'Hz');
  // A timed filter is H(s) itself, with nothing to fit.
  const fits = fields.flag('fit', kind.fitsByDefault?.(fields, sampling) ?? false) && sampling !== 'continuous';
  const axis = new FrequencyAxis(unit, sampling, fits);
  const built = kind.build(fields, axis);
  if ('sos' in built) {
    if (fits) throw new TustinError('UNSUPPORTED', 'fit', 'A digital spec has no H(s) to fit. Remove fit.');
    return [built, axis];
  }
  if (fits) return [fitted(built, axis), axis];
  if (built.shapeMattersTo === undefined || fields.has('fit') || axis.isContinuous) return [built, axis];
  const meant = built.prewarped
    ? (kind.build(fields, new FrequencyAxis(unit, sampling, true)) as AnalogBlueprint)
    : built;
  return [{ ...built, warnings: warpingWarnings(built, meant, axis, built.shapeMattersTo) }, axis];
}

function sectionCount(blueprint: Blueprint): number {
  if ('sos' in blueprint) return blueprint.sos.length;
  const { zeros, poles } = blueprint.analog;
  return Math.ceil(Math.max(1, zeros.length, poles.length) / 2) + (blueprint.fit ? 1 : 0);
}

/** Checks a spec or a chain, and hands the blueprint of each filter to `use`. Errors say which filter was at fault. */
export function readSpec<Result>(
  spec: unknown,
  sampling: Sampling,
  use: (blueprint: Blueprint, axis: FrequencyAxis) => Result,
): Result[] {
  const specs = entriesOf(spec);
  if (specs.length === 0) throw invalid('spec', spec, 'a chain of at least one filter');
  const forEach = <Item, Output>(items: Item[], work: (item: Item) => Output): Output[] =>
    items.map((item, index) => placed(spec, index, () => work(item)));

  // Blueprints are quick to make and sections are not, so these are counted first.
  const parts = forEach(specs, (one) => readOne(one, sampling));
  const sections = sum(parts.map(([blueprint]) => sectionCount(blueprint)));
  if (sections > LIMITS.sections)
    throw new TustinError(
      'LIMIT_EXCEEDED',
      'spec',
      `The chain has ${sections} sections, which is past the limit of ${LIMITS.sections} sections.`,
    );
  return forEach(parts, (part) => use(...part));
}

/** Refuses a spec that is wrong at every sample rate, for a caller that does not know the rate yet. */
export function checkSpec(spec: unknown): void {
  try {
    readSpec(spec, Number.MAX_SAFE_INTEGER, () => undefined);
  } catch (error) {
    // Near Nyquist, warping lowers the order that a requirement needs.
    const dependsOnRate =
      error instanceof TustinError &&
      (error.code === 'UNREACHABLE' ||
        (error.code === 'LIMIT_EXCEEDED' && (error.key === 'stopband' || /sections/.test(error.message))));
    if (!dependsOnRate) throw error;
  }
}
