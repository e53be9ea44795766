import type { ChainStep } from '../step.js';
import { describeWindow, planWindow, type StatisticKind, type WindowKeys } from './plan.js';
import { signalAt } from './signal.js';

/** An outage is not marked, so that what a meter has counted during one is not lost. */
const CHANGE: StatisticKind = {
  changesUnit: true,
  create: ({ key, between }) => ({
    add() {},
    dropOldest() {},
    result: ({ startMs, before, oldest, held }) =>
      held - (before && key !== 'count' ? signalAt(startMs, before, oldest, between) : oldest!.value),
  }),
};

export const change: ChainStep<WindowKeys> = {
  ...describeWindow(
    "Change: how far the value has moved, such as a meter's use",
    'the latest reading less the value at the start',
    'since',
  ),
  plan: (fields, context) => planWindow(fields, context, CHANGE),
};
