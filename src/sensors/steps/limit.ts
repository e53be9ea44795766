import { clamp, readBounds } from '../../base/bounds.js';
import { mapping } from './mapping.js';
import type { Interval, KeyStep } from './step.js';
import { listIn } from './values.js';

export const limit: KeyStep<Interval> = {
  read: readBounds,
  flag: { value: '<low,high>', help: 'keep the output inside', read: listIn },
  row: { label: 'Limit output', format: 'bounds', hint: 'a controller does not wind up against it' },
  // An integrator before it is unwound at each sample, which a block does not allow.
  plan: ({ low, high }) => ({ ...mapping((value) => clamp(value, low, high)), takesBlocks: false }),
};
