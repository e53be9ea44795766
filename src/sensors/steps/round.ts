import { checkNumber, DECIMALS } from '../../base/fields.js';
import { numeric } from '../../base/text.js';
import { roundTo } from '../../math/numbers.js';
import { mapping } from './mapping.js';
import type { KeyStep } from './step.js';

export const round: KeyStep<number> = {
  read: (key, value) => checkNumber(key, value, DECIMALS),
  flag: { value: '<decimals>', help: 'of the results', read: numeric },
  plan: (decimals, { turn }) =>
    mapping((value) => {
      const rounded = roundTo(value, decimals);
      // An angle of 359.96 rounds to 360, which is 0.
      return turn && rounded >= turn.high ? turn.low : rounded;
    }),
};
