import { expect, test } from 'vitest';
import { createSensors } from 'tustin';
import { watched } from '../support/sensors.js';
import { errorOf } from '../support/signals.js';

/** The places of the readings that go out. They come a second apart. */
const sent = (recipe, values) =>
  watched({ filter: [], ...recipe })
    .feed(...values)
    .flatMap((output, at) => (output === undefined ? [] : [at]));

test.each([
  ['any change', { deadband: 0 }, [1, 1, 2, 2, 1], [0, 2, 4]],
  ['a change from what last went out, so that a drift shows', { deadband: 1 }, [0, 0.6, 1, 1.2, 1.8, 2.3], [0, 3, 5]],
  ['not a change of just the deadband', { deadband: 0.1 }, [21.1, 21.2, 21, 21.3], [0, 3]],
  ['a share of what last went out', { deadband: '10%' }, [-200, -220, -221, -200, -198], [0, 2, 4]],
  ['one in minInterval', { minInterval: 2 }, [1, 1, 1, 1, 1], [0, 2, 4]],
  ['a change, once minInterval has passed', { deadband: 0, minInterval: 2 }, [1, 2, 2, 2, 2, 3], [0, 2, 5]],
  ['an unchanged value after maxInterval', { deadband: 5, maxInterval: 3 }, [1, 1, 1, 1, 9, 9, 9, 9], [0, 3, 4, 7]],
  ['going missing, once, and coming back', { deadband: 5 }, [1, 'unavailable', null, 1], [0, 1, 3]],
  ['being missing from the start, once', { deadband: 5 }, [null, null, 1], [0, 2]],
  [
    'a press of a button, at any time',
    { deadband: 5, minInterval: 60 },
    [{ t: 1 }, { t: 1, action: 'single' }, { t: 1, action: '' }, { t: 1, b: { event: 0 } }],
    [0, 1, 3],
  ],
  ['a field that is new', { deadband: 5 }, [{ a: 1 }, { b: 1 }, { a: 1 }, { b: 1 }], [0, 1]],
  ['a message with none of the fields', { deadband: 5 }, [{ a: 1 }, { state: 'ON' }, { a: 1 }], [0, 1]],
])('what goes out is %s', (_, send, values, wanted) =>
  expect(sent({ send, fields: undefined }, values)).toEqual(wanted),
);

test('a death goes out', () =>
  expect(sent({ send: { deadband: 5 }, ignore: [0] }, [1, ...Array(12).fill(0)])).toEqual([0, 10]));

test('an angle differs by the short way round', () =>
  expect(sent({ send: { deadband: 5 }, wrap: 360 }, [359, 2, 6])).toEqual([0, 2]));

test("a field's own deadband turns send on, and gives the other fields one of 0", () => {
  const readings = [
    [20, 1],
    [20.4, 1],
    [20.4, 2],
    [21, 2],
  ].map(([t, h]) => ({ t, h }));
  expect(sent({ fields: [{ field: 't', deadband: 0.5 }, 'h'] }, readings)).toEqual([0, 2, 3]);
});

test('the state moves on while outputs are held back', () =>
  expect(watched({ filter: { type: 'sum', count: 9 }, send: { minInterval: 2 } }).feed(1, 2, 3)).toEqual([
    1,
    undefined,
    6,
  ]));

test('at a fixed rate, time is counted in readings', () =>
  expect(sent({ sampleRate: 3, send: { minInterval: 1 } }, Array(10).fill(1))).toEqual([0, 3, 6, 9]));

test.each([
  [{ send: { deadband: -1 } }, 'send.deadband must be'],
  [{ send: { deadband: 'a bit' } }, '"a bit"'],
  [{ send: { minIntervall: 5 } }, 'Did you mean "minInterval"'],
  [{ send: true }, 'send must be'],
  [{ send: { deadband: 1 }, arrays: 'runs' }, 'single readings'],
  [{ send: { deadband: 1 }, sampleRate: 1 }, 'single readings'],
])('%j is refused', (recipe, words) =>
  expect(errorOf(() => createSensors({ filter: [], ...recipe }).next('a', [1, 2])).message).toContain(words),
);
