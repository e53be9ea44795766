// The two policies for fields that nobody has named, as docs/recipes.md tells them.
import { expect, test } from 'vitest';
import { createSensors } from '../../dist/src/index.js';
import { open } from '../support/logs.js';

const START_MS = Date.UTC(2026, 0, 1);
const wavy = (row) => 20 + ((7 * row) % 5);

test.each([
  ['temperature', (row) => wavy(row) + 0.5, 'filtered', 'filtered'],
  ['response_time', wavy, 'filtered', 'filtered'],
  ['id', () => 7, 'left alone', 'left alone'],
  ['seq', (row) => row, 'left alone', 'left alone'],
  ['last_boot', (row) => 1.7e9 + row, 'left alone', 'left alone'],
  ['received', (row) => START_MS + 1000 * row, 'left alone', 'left alone'],
  ['fcnt', wavy, 'filtered', 'left alone'],
  ['status', wavy, 'filtered', 'left alone'],
  ['status', (row) => wavy(row) + 0.5, 'filtered', 'filtered'],
  ['quality_code', wavy, 'filtered', 'left alone'],
  ['packets', (row) => row, 'filtered', 'left alone'],
  ['door', (row) => row % 2, 'filtered', 'left alone'],
  ['meter', () => 12_345_678, 'filtered', 'left alone'],
])('%s is judged by each policy (case %#)', async (name, valueAt, live, inLog) => {
  const messages = Array.from({ length: 20 }, (_, row) => {
    return { timestamp: START_MS + 1000 * row, x: wavy(row) + 0.25, [name]: valueAt(row) };
  });
  const verdict = (isFiltered) => (isFiltered ? 'filtered' : 'left alone');

  const sensors = createSensors({ filter: { type: 'calibrate', offset: 1 } });
  const changed = messages.filter((message) => sensors.next('', message, message.timestamp)[name] !== message[name]);
  expect(verdict(changed.length > 0)).toBe(live);

  const log = await open(messages.map((message) => `${JSON.stringify(message)}\n`).join(''));
  expect(verdict(log.columnNames.includes(name))).toBe(inLog);
});
