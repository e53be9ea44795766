// The key `since`, which the windows share with `total`.
import { quote, TustinError } from '../../base/error.js';
import { checkChoice } from '../../base/fields.js';
import { type Period, PERIODS } from '../calendar.js';
import type { Row, StepContext } from './step.js';

export const SINCE_ROW = {
  label: 'Since',
  choices: [
    ['day', 'midnight'],
    ['hour', 'the full hour'],
    ['week', 'Monday'],
    ['month', 'the first of the month'],
    ['year', 'New Year'],
  ],
} satisfies Row;

export function readSince(value: unknown, { timing }: StepContext): Period {
  const period = checkChoice('since', value, PERIODS);
  if (timing === 'timed' || timing === 'any') return period;
  const problem = `since ${quote(period)} needs the time of each reading, and samples at a fixed rate have none.`;
  throw new TustinError('UNSUPPORTED', 'since', `${problem} Leave the sample rate out, and send single readings.`);
}
