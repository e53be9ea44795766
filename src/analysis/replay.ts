import { Bank } from '../sensors/bank.js';
import type { Rules } from '../sensors/recipe.js';
import type { Excerpt } from './inspect/excerpts.js';

/** What a recipe makes of some readings. NaN stands for no output. */
export interface Replay {
  output: Float64Array;
  /** Indexes of the readings that did not count. */
  rejected: number[];
}

/** Runs one channel through a recipe, from a fresh start. The readings need times unless it has a sample rate. */
export function replay(rules: Rules, { values, timesMs }: Excerpt): Replay {
  const bank = new Bank(
    { ...rules, fields: undefined, gaps: rules.gaps === 'error' ? 'mark' : rules.gaps },
    { label: 'a reading', stamps: { label: 'its time', isConverted: true }, maxKeys: 1, keysLabel: '', warn() {} },
  );
  const rejected: number[] = [];
  const output = values.map((value, at) => {
    if (Number.isNaN(timesMs?.[at])) return NaN;
    const result = bank.next('', value, timesMs?.[at]) as number | null;
    if (bank.rejected.length > 0) rejected.push(at);
    return result ?? NaN;
  });
  return { output, rejected };
}
