import { rounded } from '../base/text.js';
import type { Outcome } from './field-pipeline.js';
import type { Fault } from './steps/step.js';

/** A reading that did not count. */
export interface Rejection {
  key: string;
  /** Its place in an object or an array, such as `Probe.Celsius`. Absent for a lone number. */
  field?: string;
  value: number;
  reason: Fault | 'late';
  /** Whether the output is null, for want of a good reading. */
  dead: boolean;
  /** All of it, as a sentence. */
  text: string;
}

const WHY: Record<Rejection['reason'], string> = {
  range: 'is outside the range',
  ignore: 'is a value to ignore',
  spike: 'is a spike',
  counter: 'is a fall of the counter, which the next reading has to confirm',
  late: 'is older than the reading before',
};

/** The output in an outcome. If the reading was rejected, that is added to `rejected`. */
export function outputOf(
  outcome: Outcome,
  key: string,
  field: string,
  value: number,
  rejected: Rejection[],
): number | null {
  if (typeof outcome === 'number' || outcome === null) return outcome;
  const { output, reason, isDead: dead } = outcome;
  const text = `${rounded(value, 12)}${field && ` in ${field}`} ${WHY[reason]}${dead ? ', and the sensor has no good reading' : ''}.`;
  rejected.push({ key, ...(field === '' ? {} : { field }), value, reason, dead, text });
  return output;
}
