import { invalid } from '../../base/error.js';
import { checkList } from '../../base/fields.js';
import { LIMITS } from '../../base/limits.js';
import { check } from './mapping.js';
import type { KeyStep } from './step.js';
import { listIn } from './values.js';

export const ignore: KeyStep<readonly number[]> = {
  read(key, value) {
    const allowed = 'a list of numbers, such as [85, -127]';
    const values = checkList(key, value, allowed, LIMITS.fields);
    if (!values.every(Number.isFinite)) throw invalid(key, value, allowed);
    return values as number[];
  },
  flag: { value: '<values>', help: 'reject these, such as 85,-127', read: listIn },
  row: { label: 'Ignore', format: 'list', placeholder: 'nothing', hint: 'error codes, such as 85, -127' },
  plan: (ignored) => check((value) => (ignored.includes(value) ? 'ignore' : value)),
};
