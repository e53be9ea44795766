import { invalid, quote, TustinError } from '../../base/error.js';
import { checkList, FINITE, type NumberRule } from '../../base/fields.js';
import { LIMITS } from '../../base/limits.js';
import { mapping } from './mapping.js';
import type { ChainStep } from './step.js';
import { keysIn, listIn } from './values.js';

export interface CalibrateKeys {
  /** Default 1. */
  factor?: number;
  /** Default 0. It is added after the factor. */
  offset?: number;
  /** In place of those two: pairs of a raw value and the true one, in any order. */
  points?: readonly (readonly number[])[];
}

const FACTOR: NumberRule = { allowed: 'a number other than 0', accepts: (factor) => factor !== 0 };

/** In the order of their raw values. */
function readPoints(value: unknown): number[][] {
  const allowed = 'two or more pairs [raw, true], such as [[180, 0], [20, 1000]]';
  const isPair = (one: unknown): one is number[] =>
    Array.isArray(one) && one.length === 2 && one.every(Number.isFinite);
  const given = checkList('points', value, allowed, LIMITS.calibrationPoints);
  if (given.length < 2 || !given.every(isPair)) throw invalid('points', value, allowed);
  const points = given.map((pair) => [...pair]).sort(([a], [b]) => a - b);
  const twice = points.find(([raw], at) => raw === points[at - 1]?.[0]);
  if (!twice) return points;
  throw new TustinError('INVALID_VALUE', 'points', `points has the raw value ${quote(twice[0])} twice. Keep one.`);
}

/** Straight lines through the points. The first and the last go on past the ends. */
function interpolate(points: readonly number[][], raw: number): number {
  let [low, high] = [0, points.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (points[middle][0] <= raw) low = middle;
    else high = middle;
  }
  const [[x0, y0], [x1, y1]] = [points[low], points[high]];
  return raw === x1 ? y1 : y0 + ((raw - x0) * (y1 - y0)) / (x1 - x0);
}

export const calibrate: ChainStep<CalibrateKeys> = {
  title: 'Calibrate: correct or convert the value',
  rows: {
    factor: { label: 'Times', placeholder: '1' },
    offset: { label: 'Plus', placeholder: '0' },
    points: { label: 'Points', format: 'list', placeholder: '[raw, true], [raw, true], …' },
  },
  forms: [
    { label: 'a factor and an offset', keys: ['factor', 'offset'], starters: {} },
    {
      label: 'a table of raw and true values',
      keys: ['points'],
      starters: {
        points: [
          [0, 0],
          [100, 100],
        ],
      },
    },
  ],
  flag: {
    value: '<factor[,offset]>',
    help: 'factor × value + offset; or a table of raw:true, such as 180:0,20:1000',
    read: (text) => (text.includes(':') ? { points: text.split(',').map(listIn) } : keysIn(text, 'factor', 'offset')),
  },
  plan(fields, { turn }) {
    if (fields.has('points')) {
      fields.forbid(['factor', 'offset'], 'cannot go with points. Use a calibrate step for each.');
      const points = readPoints(fields.value('points', ''));
      return { ...mapping((raw) => interpolate(points, raw)), changesUnit: true };
    }
    const [factor, offset] = [fields.number('factor', FACTOR, 1), fields.number('offset', FINITE, 0)];
    // A factor changes an angle's unit. An offset or a minus sign only turns the scale.
    const scaled = turn && { low: Math.abs(factor) * turn.low, high: Math.abs(factor) * turn.high };
    return {
      ...mapping((raw) => factor * raw + offset),
      changesUnit: Math.abs(Math.log2(Math.abs(factor))) > 1,
      gives: { turn: scaled },
    };
  },
};
