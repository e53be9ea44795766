import { invalid, TustinError } from '../../base/error.js';
import type { Fields } from '../../base/fields.js';
import { LIMITS } from '../../base/limits.js';
import { count } from '../../base/text.js';
import { repeat, sum } from '../../math/numbers.js';
import { withoutLeadingZeros, withoutTrailingZeros } from '../../math/polynomial.js';
import { wide, wideProduct } from '../../math/wide.js';
import type { Kind } from '../blueprint.js';
import { digitalRoots } from '../given-roots.js';
import { orderOf, readSections } from '../section.js';
import { sectionsFromRoots } from '../to-sections.js';
import { zpk } from '../zpk.js';

function fromCoefficients(fields: Fields): number[][] {
  const [givenB, givenA] = [fields.numbers('b', LIMITS.roots + 1), fields.numbers('a', LIMITS.roots + 1, [1])];
  const [b, a] = [withoutTrailingZeros(givenB), withoutTrailingZeros(givenA)];
  if (b.length === 0) throw invalid('b', givenB, 'a list with a coefficient other than 0');
  if (givenA[0] === 0) throw invalid('a', givenA, 'a list that does not start with 0');

  // At equal lengths, the coefficients of z⁻¹ are those of z, highest power first.
  const length = Math.max(b.length, a.length, 3);
  const [above, below] = [b, a].map((given) => [...given, ...repeat(0, length - given.length)]);
  if (length === 3) return readSections('b', [[...above, ...below]]);
  const numerator = withoutLeadingZeros(above);
  const gain = wideProduct(wide(numerator[0]), [], [below[0]]);
  return readSections('b', sectionsFromRoots(zpk(digitalRoots('b', numerator), digitalRoots('a', below), gain)));
}

export const digital: Kind = {
  keys: ['sos', 'b', 'a'],
  build(fields) {
    if (fields.has('sos')) fields.forbid(['b', 'a'], 'cannot go with sos. Give sections or coefficients, not both.');
    else if (!fields.has('b') && !fields.has('a')) {
      throw new TustinError('MISSING_KEY', 'sos', 'The digital spec has no coefficients. Give sos, or b and a.');
    }
    const sos = fields.has('sos') ? readSections('sos', fields.value('sos', 'rows')) : fromCoefficients(fields);
    const order = sum(sos.map(orderOf));
    return { sos, order, title: `Digital filter, order ${order}, ${count(sos.length, 'section')}` };
  },
};
