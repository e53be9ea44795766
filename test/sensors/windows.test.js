import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createSensors, LIMITS } from 'tustin';
import { START_MS, TOTAL, watched } from '../support/sensors.js';
import { expectClose } from '../support/signals.js';

const [HOUR, DAY] = [3600, 86_400];
const TYPES = ['mean', 'median', 'quantile', 'min', 'max', 'sum', 'deviation', 'change'];
const add = (values) => values.reduce((a, b) => a + b, 0);

/** A statistic by its definition, from all the readings so far. Times are whole seconds, so the signal is summed in halves. */
function plainly({ type, count, time, p = 0.5 }, between, readings, now) {
  const start = Math.max(readings[0][0], time ? now - time : Math.floor(now / HOUR) * HOUR);
  const isInside = ([second]) => (time ? second > now - time : second >= start);
  const values = (count ? readings.slice(-count) : readings.filter(isInside)).map(([, value]) => value);
  const signalAt = (second) => {
    const at = readings.findLastIndex(([own]) => own <= second);
    const [[t0, x0], [t1, x1] = []] = readings.slice(at, at + 2);
    return between === 'hold' || t1 === undefined ? x0 : x0 + ((x1 - x0) * (second - t0)) / (t1 - t0);
  };
  const [held, mean] = [readings.at(-1)[1], add(values) / values.length];
  if (type === 'sum') return add(values);
  if (type === 'change') return held - (count ? values[0] : signalAt(start));
  if (type === 'mean' && !count)
    return now === start
      ? held
      : add(Array.from({ length: now - start }, (_, at) => signalAt(start + at + 0.5))) / (now - start);
  if (type === 'min' || type === 'max')
    return Math[type](...values, ...(!count && (between === 'hold' || values.length === 0) ? [signalAt(start)] : []));
  if (values.length === 0) return null;
  if (type === 'mean') return mean;
  if (type === 'deviation') return Math.sqrt(add(values.map((value) => (value - mean) ** 2)) / values.length);
  const [sorted, rank] = [values.toSorted((a, b) => a - b), p * (values.length - 1)];
  return sorted[Math.floor(rank)] + (rank % 1) * (sorted[Math.ceil(rank)] - sorted[Math.floor(rank)]);
}

test.each(TYPES)('%s is what its definition gives, at each reading and between them', (type) => {
  const window = fc.oneof(
    fc.record({ count: fc.integer({ min: 1, max: 12 }) }),
    fc.record({ time: fc.constantFrom(300, 900, 2000) }),
    fc.constant({ since: 'hour' }),
  );
  const reading = fc.tuple(
    fc.oneof(fc.integer({ min: 1, max: 500 }), fc.constantFrom(300, 300, 600, 4000)),
    fc.integer({ min: -20, max: 20 }),
  );
  fc.assert(
    fc.property(
      window,
      fc.constantFrom('linear', 'hold'),
      fc.constantFrom(0, 0.3, 1),
      fc.array(reading, { minLength: 10, maxLength: 30 }),
      (keys, between, p, list) => {
        const step = { type, ...keys, ...(type === 'quantile' ? { p } : {}) };
        const { at, sensors } = watched({ filter: step, between, timeZone: 'UTC' });
        const readings = [];
        for (const [pause, offset] of list) {
          // The large offset shows a sum that loses digits.
          const [second, value] = [(readings.at(-1)?.[0] ?? 0) + pause, 1e7 + offset / 4];
          readings.push([second, value]);
          const outputs = [...at([second, value]), sensors.valueAt('a', START_MS + 1000 * (second + 600))];
          const wanted = [second, second + 600].map((now) => plainly(step, between, readings, now));
          expect(outputs).toEqual(wanted.map((one) => (one === null ? null : expect.closeTo(one, 5))));
        }
      },
    ),
    { numRuns: 25 },
  );
});

test.each(['sum', 'mean', 'deviation'])('a huge reading leaves no trace in a %s once it has gone', (type) => {
  const last = (...values) =>
    watched({ filter: { type, count: 2 } })
      .feed(...values)
      .at(-1);
  expect(last(0.1, 1e300, 0.2, 0.4)).toBe(last(0.2, 0.4));
});

test('the mean of a constant is that constant', () => {
  const { at } = watched({ filter: { type: 'mean', time: 100 } });
  expect(new Set(at(...[0, 7, 18, 61, 130, 177].map((second) => [second, 21.3])))).toEqual(new Set([21.3]));
});

test('a mean leaves out the time for which the sensor was missing, dead or timed out', () => {
  const recipe = { filter: { type: 'mean', since: 'day' }, between: 'hold', timeZone: 'UTC', ignore: [-1] };
  const last = (more, ...readings) =>
    watched({ ...recipe, ...more })
      .at([0, 8], ...readings, [900, 2], [1000, 2])
      .at(-1);
  expect(last({}, [100, null])).toBe(5);
  expect(last({}, ...Array(10).fill([100, -1]))).toBe(5);
  expect(last({ timeout: 100 })).toBe(5);
});

test("a reading that went missing before midnight is not today's highest, and a meter's outage loses nothing", () => {
  const readings = [
    [-2 * HOUR, 30],
    [-HOUR, 'unavailable'],
    [2 * HOUR, 34],
  ];
  const last = (type, between) =>
    watched({ filter: { type, since: 'day' }, between, timeZone: 'UTC' })
      .at(...readings)
      .at(-1);
  expect([last('min', 'hold'), last('change', 'hold'), last('change', 'linear')]).toEqual([34, 4, 2]);
});

test('a timeout empties a count and a time, but not a period', () => {
  const last = (keys) =>
    watched({ filter: { type: 'sum', ...keys }, timeout: 10, timeZone: 'UTC' })
      .at([0, 1], [50, 2])
      .at(-1);
  expect([{ count: 5 }, { time: '1h' }, { since: 'day' }].map(last)).toEqual([2, 2, 3]);
});

test('rejected and late readings enter no window, though a rejected one moves it on', () => {
  const { at } = watched({ filter: { type: 'sum', time: 10 }, ignore: [99] });
  expect(at([0, 1], [5, 2], [4, 50], [6, 99], [12, 99], [13, 4])).toEqual([1, 3, 3, 3, 2, 6]);
});

test("a first reading that is outvoted does not stay today's highest", () => {
  const { feed } = watched({ filter: { type: 'max', since: 'day' }, spikes: true, timeZone: 'UTC' });
  expect(feed(850, 20, 20, 20.1).at(-1)).toBe(20.1);
});

test('the mean of directions goes through north', () => {
  const { at } = watched({ filter: { type: 'mean', time: '1h' }, between: 'hold', wrap: [-180, 180] });
  expect(at([0, 170], [60, -160], [120, 0])[2]).toBeCloseTo(-175, 9);
});

test('at a fixed rate, a time holds the same number of samples for ever', () => {
  const sensors = createSensors({ filter: { type: 'sum', time: 2 }, sampleRate: 3 });
  expect(new Set(sensors.next('a', Array(5000).fill(1)).slice(6))).toEqual(new Set([6]));
});

test('past the limit a window leaves out its oldest readings, with one warning; a period keeps none', () => {
  const [timed, period] = [{ time: '1d' }, { since: 'day' }].map((keys) =>
    watched({ filter: { type: 'sum', ...keys }, timeZone: 'UTC' }),
  );
  let outputs;
  for (let at = 0; at < LIMITS.window + 5; at++)
    outputs = [timed, period].map(({ sensors }) => sensors.next('a', 1, START_MS + at));
  expect(outputs).toEqual([LIMITS.window, LIMITS.window + 5]);
  expect([timed.warnings, period.warnings]).toEqual([[expect.stringContaining('250000')], []]);
  expect(JSON.stringify(period.sensors.snapshot()).length).toBeLessThan(1000);
});

describe('periods', () => {
  /** The hours from the start of the period to a time. */
  function hoursSince(since, timeZone, time) {
    const sensors = createSensors({ filter: { type: 'total', per: 'h', since }, timeZone });
    sensors.next('a', 1, Date.parse(time) - 400 * DAY * 1000);
    return sensors.next('a', 1, Date.parse(time));
  }

  test.each([
    ['day', 'Europe/Berlin', '2026-03-29T23:00+02:00', 22],
    ['day', 'America/New_York', '2026-11-01T23:00-05:00', 24],
    // Summer time skips midnight in the first, and repeats the hour before or after it in the others.
    ['day', 'America/Santiago', '2026-09-06T03:00-03:00', 2],
    ['day', 'America/Santiago', '2026-04-04T23:30-04:00', 24.5],
    ['day', 'America/Havana', '2026-11-01T00:30-05:00', 1.5],
    ['day', 'Pacific/Kiritimati', '2026-06-01T00:00+14:00', 0],
    ['hour', 'Asia/Kathmandu', '2026-06-01T10:15+05:45', 0.25],
    ['hour', 'Europe/Berlin', '2026-10-25T02:30+01:00', 0.5],
    ['week', 'UTC', '2026-03-01T12:00Z', 6 * 24 + 12],
    ['month', 'Asia/Tokyo', '2028-02-29T06:00+09:00', 28 * 24 + 6],
    ['year', 'America/Los_Angeles', '2027-01-01T02:00-08:00', 2],
  ])('since the %s in %s, at %s', (since, zone, time, hours) =>
    expect(hoursSince(since, zone, time)).toBeCloseTo(hours, 6),
  );

  const today = (more) => watched({ filter: { ...TOTAL, since: 'day' }, timeZone: 'UTC', ...more });

  test('a total starts again at exactly 0, and a line across midnight is split there', () => {
    expect(today().at([-50, 0.37], [-7, 0], [9, 0])[2]).toBe(0);
    expectClose(today({ between: 'linear' }).at([-10, 0], [10, 4]), [0, 30], 1e-9);
  });

  test('valueAt passes midnight, and changes nothing', () => {
    const { at, sensors } = today({ round: 6 });
    at([-100, 2], [-50, 2]);
    expect([sensors.valueAt('a', START_MS + 10_000), ...at([-20, 2])]).toEqual([20, 160]);
  });

  test('a reading that timed out before midnight adds nothing after it', () =>
    expect(today({ timeout: 30, round: 6 }).at([-100, 2], [50, 1], [60, 1])).toEqual([0, 0, 10]));

  test('a smoothing before a total is in its cascade, and goes on across midnight', () => {
    const filter = [
      { type: 'smooth', time: 10, order: 1 },
      { ...TOTAL, since: 'day' },
    ];
    const outputs = watched({ filter, timeZone: 'UTC' }).at([-20, 0], [-10, 1], [30, 1]);
    expect(outputs[2]).toBeCloseTo(30 - 10 * (Math.exp(-1) - Math.exp(-4)), 9);
  });

  test('they follow the stamps after a clock is set', () => {
    const epoch = -START_MS / 1000;
    expect(today({ round: 6 }).at([epoch, 1], [epoch + 60, 1], [HOUR, 1], [HOUR + 5, 1])).toEqual([0, 60, 0, 5]);
    const setBack = [5 * DAY, 5 * DAY + 9, -40, -30, -20, -10, 4].map((second) => [second, 1]);
    expect(
      today({ round: 6 })
        .at(...setBack)
        .slice(-2),
    ).toEqual([10, 4]);
  });

  test('a stamp that no calendar has does not throw', () =>
    expect(today().at([0, 0], [1e16, 0], [1e17, 0])).toEqual([0, 0, 0]));
});
