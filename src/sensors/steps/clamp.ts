import { mapping } from './mapping.js';
import type { ChainStep } from './step.js';
import { type Bounds, clamp, listIn, readBounds } from './values.js';

export const clampStep: ChainStep<{ range: Bounds }> = {
  title: 'Clamp: keep inside a range',
  rows: { range: { label: 'Range', format: 'bounds', hint: 'a value outside becomes the nearer end' } },
  forms: [{ label: '', keys: ['range'], starters: { range: [0, null] } }],
  flag: {
    value: '<low,high>',
    help: 'the nearest value inside; either end may be empty',
    read: (text) => ({ range: listIn(text) }),
  },
  plan(fields) {
    const { low, high } = readBounds('range', fields.value('range', '[low, high], such as [0, null]'));
    return mapping((value) => clamp(value, low, high));
  },
};
