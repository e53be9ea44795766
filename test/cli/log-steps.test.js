// Steps, fields with settings of their own, and send, on logs.
import { expect, test, vi, onTestFinished } from 'vitest';
import { sandbox } from '../support/command.js';
import { floatWav } from '../support/wav.js';

function run(input, flags, recipe) {
  const args = ['filter', '-', '-o', '-', ...flags.split(' ').filter(Boolean)];
  return sandbox().run(recipe ? [...args, '--recipe', JSON.stringify({ filter: [], ...recipe })] : args, input);
}
const table = (times, values) => `time,x\n${values.map((value, at) => `${times[at]},${value}\n`).join('')}`;
const valuesIn = ({ stdout }) =>
  stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => Number(line.split(',')[1] || NaN));

const HOURLY = ['2026-01-31 22:00', '2026-01-31 23:00', '2026-02-01 00:00', '2026-02-01 01:00'];

test.each([
  ['--median 3', [4, 0.5, 4, 1]],
  ['--abs --calibrate 2,-1', [7, 5, 15, 1]],
  ['--calibrate 0:10,8:0 --clamp ,12', [5, 12, 0, 8.75]],
  ['--threshold 5,0', [0, 0, 1, 1]],
  ['--quantile 3 --p 1', [4, 4, 8, 8]],
  ['--mean 2h --between hold', [4, 4, 0.5, 2.5]],
  ['--sum day', [4, 1, 8, 9]],
  ['--total --per h --factor 2 --since month', [0, 8, 0, 16]],
  ['--warm-up 90min', [NaN, NaN, 8, 1]],
  ['--counter 10 --range 0,', [4, 4, 8, 11]],
  ['--deadband 5 --max-interval 9h --abs', [4]],
  ['--min-interval 2h', [4, 8]],
])('%s', (flags, wanted) => expect(valuesIn(run(table(HOURLY, [4, -3, 8, 1]), flags))).toEqual(wanted));

test.each([
  ['dates with no zone are taken as written', HOURLY, '', [1, 2, 1, 2]],
  ["dates with a zone follow the machine's", HOURLY.map((time) => `${time}:00Z`), '', [1, 1, 2, 3]],
  ['or the one that is given', HOURLY.map((time) => `${time}+01:00`), '--time-zone Europe/London', [1, 2, 3, 1]],
  ['so does time since 1970', HOURLY.map((time) => Date.parse(`${time}Z`) / 1000), '--time-zone UTC', [1, 2, 1, 2]],
  ['spreadsheet days are taken as written', [46000.5, 46000.75, 46001, 46001.25], '--time-unit d', [1, 2, 1, 2]],
  ['the newest row may be first', HOURLY.toReversed(), '', [2, 1, 2, 1]],
])('periods: %s', (_, times, flags, wanted) => {
  vi.stubEnv('TZ', 'Europe/Berlin');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(
    valuesIn(
      run(
        table(
          times,
          [1.0, 1, 1, 1].map((one) => one.toFixed(1)),
        ),
        `--sum day --columns x ${flags}`,
      ),
    ),
  ).toEqual(wanted);
});

test('a time zone that dates with none cannot use gets a warning', () =>
  expect(run(table(HOURLY, [1.5, 2, 3, 4]), '--max day --time-zone Asia/Tokyo').stderr).toContain(
    '"Asia/Tokyo" is not used',
  ));

const ENERGY = {
  fields: [
    { field: 'W', as: 'Wh²', filter: { type: 'total', per: 'h' } },
    { field: 'V', filter: { type: 'max', count: 2 } },
  ],
};

test.each([
  [
    'a table',
    'time,W,V\n2026-01-01 00:00,1.5,231\n2026-01-01 01:00,,229\n2026-01-01 03:00,2\n2026-01-01 04:00,0,228',
    'time,W,V,Wh²\n2026-01-01 00:00,1.5,231,0\n2026-01-01 01:00,,231,\n2026-01-01 03:00,2,,1.5\n2026-01-01 04:00,0,229,3.5',
  ],
  [
    'a table with a title, decimal commas and a last empty cell',
    '# plug\r\ntime;W;V;\r\n2026-01-01 00:00;1,5;231;\r\n2026-01-01 01:00;0,5;229;\r\n',
    '# plug\r\ntime;W;V;;Wh²\r\n2026-01-01 00:00;1,5;231;;0\r\n2026-01-01 01:00;0,5;231;;1,5\r\n',
  ],
  [
    'JSON Lines',
    '{"time":"2026-01-01T00:00Z","W":1.50,"V":231,"id":12345678901234567890}\n{"time":"2026-01-01T01:00Z", "V":229, "W":2}\n',
    '{"time":"2026-01-01T00:00Z","W":1.50,"V":231,"id":12345678901234567890,"Wh²":0}\n{"time":"2026-01-01T01:00Z", "V":231, "W":2,"Wh²":1.5}\n',
  ],
])('as adds a column to %s, and every other byte stays', (_, input, wanted) =>
  expect(run(input, '', ENERGY).stdout).toBe(wanted),
);

test.each([
  ['a table', 'time,x,action\n1,1.5,\n2,1.5,single\n3,1.5,\n', [0, 1, 2]],
  ['a table with the newest row first', 'time,x,action\n4,1.5,\n3,1.5,single\n2,1.5,\n1,1.5,\n', [0, 2, 4]],
  [
    'JSON Lines',
    ['', 'single', ''].map((action, time) => `${JSON.stringify({ time, x: 1.5, action })}\n`).join(''),
    [0, 1],
  ],
])('send keeps the row of a button press in %s', (_, text, kept) => {
  const lines = text.split('\n');
  expect(run(text, '--time-unit s', { send: { deadband: 1 } }).stdout).toBe(
    kept.map((at) => `${lines[at]}\n`).join(''),
  );
});

test('--plot names the steps, and draws an added column', () => {
  const box = sandbox({ 'in.csv': table(HOURLY, [1.5, 9, 2, 3]) });
  const plot = (name, ...flags) => {
    expect(box.run(['filter', 'in.csv', '-o', `${name}.csv`, '--plot', `${name}.svg`, ...flags]).status).toBe(0);
    return box.read(`${name}.svg`, 'utf8');
  };
  const linesIn = (svg) => svg.match(/ d="[^"]*"/g);
  const replaced = plot('a', '--median', '3');
  expect(replaced).toContain('median count 3');
  const recipe = { filter: { type: 'median', count: 3 }, fields: [{ field: 'x', as: 'y' }] };
  expect(linesIn(replaced).length).toBeGreaterThan(1);
  expect(linesIn(plot('b', '--recipe', JSON.stringify(recipe)))).toEqual(linesIn(replaced));
});

test('entries with no field apply to each column, and send goes by sensor', () => {
  const rows = [
    ['a', 5],
    ['b', 1],
    ['a', 4],
    ['b', 3],
    ['a', 6],
  ].map(([id, x], at) => `2026-01-01 00:0${at},${id},${x}.5\n`);
  const recipe = { fields: [{ as: 'top', filter: { type: 'max', since: 'day' } }], send: { deadband: 0 } };
  const tops = run(`time,id,x\n${rows.join('')}`, '--by id', recipe)
    .stdout.trim()
    .split('\n')
    .map((line) => line.split(',').slice(1).join());
  expect(tops).toEqual(['id,x,top', 'a,5.5,5.5', 'b,1.5,1.5', 'b,3.5,3.5', 'a,6.5,6.5']);
});

test.each([
  [table([0.1, 0.2, 0.3], [1.5, 2, 3]), '--max day', undefined, 'needs the date of each row'],
  [table(HOURLY, [1.5, 2, 3, 4]), '--max day --rate 1', undefined, 'needs the time of each reading'],
  [table(HOURLY, [1.5, 2, 3, 4]), '--median 3 --zero-phase', undefined, 'the median step'],
  [table(HOURLY, [1.5, 2, 3, 4]), '--median 3 --order 2', undefined, '--order does not apply to the median'],
  [table(HOURLY, [1.5, 2, 3, 4]), '--threshold warm', undefined, 'on must be a finite number, not "warm"'],
  [table(HOURLY, [1.5, 2, 3, 4]), '', { fields: [{ field: 'x', as: 'time' }] }, 'a column "time" already'],
  [floatWav([1, 2, 3]), '--median 3', undefined, 'a log'],
])('what cannot be done is refused (%#)', (input, flags, recipe, words) =>
  expect(run(input, flags, recipe)).toMatchObject({
    status: expect.toSatisfy((status) => status > 0),
    stdout: '',
    stderr: expect.stringContaining(words),
  }),
);

test('tustin design refuses a step, and names what takes one', () =>
  expect(sandbox().run('design --median 5 --rate 100').stderr).toContain('createSensors'));
