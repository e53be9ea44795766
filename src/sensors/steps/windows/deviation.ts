import type { ChainStep } from '../step.js';
import { describeWindow, planWindow, type WindowKeys } from './plan.js';
import { MOMENTS } from './summaries.js';
import { Summarized, type Summarizing } from './summarized.js';

const DEVIATION: Summarizing = {
  ...MOMENTS,
  of: ({ value }) => [1, value, 0],
  result: ([count, , squares]) => Math.sqrt(squares / count),
};

export const deviation: ChainStep<WindowKeys> = {
  ...describeWindow('Deviation: how much the readings scatter', 'the standard deviation of the readings', 'time'),
  plan: (fields, context) =>
    planWindow(fields, context, { create: (shape) => new Summarized(DEVIATION, shape), changesUnit: true }),
};
