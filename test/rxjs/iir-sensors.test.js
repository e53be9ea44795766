import { repeat } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { expect, test } from 'vitest';
import { iirSensors } from 'tustin/rxjs';

const marbles = (run) => new TestScheduler((actual, wanted) => expect(actual).toEqual(wanted)).run(run);

/** Milliseconds at the value. */
const RECIPE = { filter: { type: 'total', scale: 1000 }, range: [0, 5], round: 6 };
const READINGS = { a: { key: 'a', value: 1, room: 'hall' }, b: { key: 'b', value: 2 }, x: { key: 'a', value: 9 } };

test('each key has its own state, time is the arrival, and a rejection is shown', () =>
  marbles(({ cold, expectObservable }) => {
    const rejected = [expect.objectContaining({ key: 'a', value: 9, reason: 'range' })];
    expectObservable(cold('ab-b-x|', READINGS).pipe(iirSensors(RECIPE))).toBe('pq-r-s|', {
      p: { key: 'a', value: 0, room: 'hall' },
      q: { key: 'b', value: 0 },
      r: { key: 'b', value: 4 },
      s: { key: 'a', value: 5, rejected },
    });
  }));

test('a timestamp counts instead of the arrival, and each subscription starts afresh', () =>
  marbles(({ cold, expectObservable }) => {
    const source = cold('ab|', { a: { value: 1, timestamp: 100 }, b: { value: 1, timestamp: 130 } });
    expectObservable(source.pipe(iirSensors(RECIPE), repeat(2))).toBe('abab|', {
      a: { value: 0, timestamp: 100 },
      b: { value: 30, timestamp: 130 },
    });
  }));

test.each(['|', '-', '--#'])('%s passes through', (marble) =>
  marbles(({ cold, expectObservable }) => expectObservable(cold(marble).pipe(iirSensors(RECIPE))).toBe(marble)),
);

test('unsubscribing reaches the source', () =>
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const source = cold('----a|', READINGS);
    expectObservable(source.pipe(iirSensors(RECIPE)), '--!').toBe('--');
    expectSubscriptions(source.subscriptions).toBe('^-!');
  }));

test.each([
  [RECIPE, 5, 'map((value) => ({ value }))'],
  [{ ...RECIPE, range: 5 }, READINGS.a, 'range'],
])('a bare number, or a bad recipe, is an error of the stream', (recipe, a, words) =>
  marbles(({ cold, expectObservable }) => {
    const error = expect.objectContaining({ message: expect.stringContaining(words) });
    expectObservable(cold('a', { a }).pipe(iirSensors(recipe))).toBe('#', {}, error);
  }),
);

const SPARING = { filter: [], send: { deadband: 0, minInterval: '5ms' } };
const VALUES = { a: { value: 1 }, b: { value: 2 }, c: { value: 3 }, p: { value: 1, click: 'single' } };

test.each([
  ['an unchanged reading is not emitted', 'a------a-b|', 'a--------b|'],
  ['the latest change that came too soon is emitted when minInterval ends', 'abc-------|', 'a----c----|'],
  ['and the next minInterval counts from then', 'ab-----c----|', 'a----b----c-|'],
  ['unless a later reading has undone it', 'aba-------|', 'a---------|'],
  ['the end waits for it', 'ab|', 'a----(b|)'],
  ['a click is always emitted', 'ap-------|', 'ap-------|'],
])('with send, %s', (_, input, wanted) =>
  marbles(({ cold, expectObservable }) =>
    expectObservable(cold(input, VALUES).pipe(iirSensors(SPARING))).toBe(wanted, VALUES),
  ),
);

test('with send, an unchanged message of other fields does not cancel a change that waits', () =>
  marbles(({ cold, expectObservable }) => {
    const values = { a: { value: { t: 1, rssi: 5 } }, b: { value: { t: 2 } }, r: { value: { rssi: 5 } } };
    expectObservable(cold('abr-----|', values).pipe(iirSensors(SPARING))).toBe('a----b--|', values);
  }));

test('with send, a recording with its own stamps ends at once, as in the library', () =>
  marbles(({ cold, expectObservable }) => {
    const stamped = { a: { value: 1, timestamp: 0 }, b: { value: 2, timestamp: 1 } };
    expectObservable(cold('ab|', stamped).pipe(iirSensors(SPARING))).toBe('a-|', stamped);
  }));
