import type { NumberRule } from '../../../base/fields.js';
import { Queue } from '../../../base/queue.js';
import type { ChainStep } from '../step.js';
import { Heap, type HeapEntry } from './heap.js';
import { describeWindow, planWindow, type StatisticKind, type WindowKeys } from './plan.js';
import type { Point, Statistic } from './window.js';

/** Keeps the readings in two heaps, whose tops are the two readings that the quantile lies between. */
class Quantile implements Statistic {
  private readonly lower = new Heap(-1);
  private readonly upper = new Heap(1);
  private readonly entries = new Queue<HeapEntry>();

  constructor(private readonly p: number) {}

  add({ value }: Point): void {
    const entry: HeapEntry = { value, heap: undefined, index: 0 };
    this.entries.push(entry);
    (this.lower.size > 0 && value > this.lower.top.value ? this.upper : this.lower).add(entry);
    this.balance();
  }

  dropOldest(): void {
    const entry = this.entries.shift();
    entry.heap!.remove(entry);
    this.balance();
  }

  /** The place of the quantile among the sorted readings, from 0. */
  private get rank(): number {
    return this.p * (this.entries.length - 1);
  }

  private balance(): void {
    const { lower, upper } = this;
    const wanted = Math.min(this.entries.length, Math.floor(this.rank) + 1);
    while (lower.size > wanted) upper.add(lower.remove(lower.top));
    while (lower.size < wanted) lower.add(upper.remove(upper.top));
  }

  result(): number {
    const { lower, upper, rank } = this;
    if (lower.size === 0) return NaN;
    const share = rank - Math.floor(rank);
    return share === 0 ? lower.top.value : lower.top.value + share * (upper.top.value - lower.top.value);
  }
}

const quantileAt = (p: number): StatisticKind => ({ create: () => new Quantile(p), keepsPoints: true });

export const median: ChainStep<WindowKeys> = {
  ...describeWindow(
    'Median: the middle reading, which drops outliers',
    'the middle reading, which drops outliers',
    'count',
  ),
  plan: (fields, context) => planWindow(fields, context, quantileAt(0.5)),
};

const SHARE: NumberRule = { allowed: 'a share from 0 to 1, such as 0.9', accepts: (p) => p >= 0 && p <= 1 };

const described = describeWindow(
  'Quantile: what a share of the readings lies below',
  'what the share --p of the readings lies below',
  'count',
);

export const quantile: ChainStep<WindowKeys & { p: number }> = {
  ...described,
  rows: { ...described.rows, p: { label: 'Share', hint: 'from 0 to 1: 0.5 is the median' } },
  forms: described.forms.map((form) => ({
    ...form,
    keys: [...form.keys, 'p'],
    starters: { ...form.starters, p: 0.9 },
  })),
  plan: (fields, context) => planWindow(fields, context, quantileAt(fields.number('p', SHARE))),
};
