import { readBounds } from '../../base/bounds.js';
import { check } from './mapping.js';
import type { Interval, KeyStep } from './step.js';
import { listIn } from './values.js';

export const range: KeyStep<Interval> = {
  read: readBounds,
  flag: { value: '<low,high>', help: 'reject readings outside; either end may be empty', read: listIn },
  row: { label: 'Valid range', format: 'bounds', hint: 'a reading outside is rejected' },
  plan: ({ low, high }) => check((value) => (value < low || value > high ? 'range' : value)),
};
