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
