import { describe, expect, test } from 'vitest';
import { LIMITS } from 'tustin';
import { sandbox } from '../support/command.js';
import { doubled, open } from '../support/logs.js';
import { expectClose, scipy } from '../support/signals.js';

describe('only the numbers change, however the file was saved', () => {
  const plain = (a, b) => `time,x °C,note\n0.1,${a},ok\n0.2,${b},"a, ""b"""\n`;
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const forms = {
    plain,
    'a byte-order mark': (...values) => `\ufeff${plain(...values)}`,
    'UTF-16': (...values) => utf16(`\ufeff${plain(...values)}`),
    'big-endian UTF-16 with no mark': (...values) => utf16(plain(...values)).swap16(),
    'Windows-1252': (...values) => Buffer.from(plain(...values).replace('ok', '\x80\xe9'), 'latin1'),
    'mixed line ends, and none at the end': (a, b) => `time,x\r\n0.1,${a}\r0.2,${b}\n0.3,${a}`,
    'semicolons and decimal commas': (...values) =>
      plain(...values)
        .replace(/,(?! )/g, ';')
        .replaceAll('.', ','),
    'quoted decimal commas': (a, b) => `t,x\n"0.1","${a}"\n"0.2","${b}"\n`.replaceAll('.', ','),
    tabs: (a, b) => `time\tx\tnote\n0.1\t${a}\t\n0.2\t${b}\tok, then\n`,
    'spaces round the delimiter': (a, b) => `time , x , note\n0.1 , ${a} , "a, b"\n0.2 ,  ${b}, ok\n`,
    'columns lined up with spaces': (a, b) => `time    x\n 0.1   ${a}\n 0.2  ${b}\n`,
    'titles and comments': (a, b) =>
      `Run 5, 5" pipe\nRows,2\n\n# by "me\ntime,x\ns,V\n0.1,${a}\n# pause, 5\n0.2,${b}\n`,
    'a row of units that are dashes': (a, b) => `time,x\n,-\n0.1,${a}\n0.2,${b}\n`,
    'a zero byte in a note': (...values) => plain(...values).replace('ok', 'o\0k'),
    'dates with spaces in them': (a, b) => `time,x\nTue Mar  5 12:00:00 2024,${a}\nTue Mar  5 12:00:01 2024,${b}\n`,
    'a data logger with three header rows': (a, b) =>
      `"TIMESTAMP","RECORD","x"\n"TS","RN","Deg C"\n"","","Avg"\n"2024-03-05 12:00:00",0,${a}\n"2024-03-05 12:00:01",1,${b}\n`,
    'parts of a date, and a footer': (a, b) => `t,day,hour,x\n0.1,5,23,${a}\n0.2,6,0,${b}\nMax,6,23,9\n`,
    'a last time that is cut off': (a, b) => `millis,x\n100,${a}\n200,${b}\n3`,
    'a header in a comment': (a, b) => `# time,x\n0.1,${a}\n0.2,${b}\n`,
    'no header': (a, b) => `0.1,${a}\n0.2,${b}\n`,
    'empty rows': (a, b) => `time,x,\n\n0.1,${a},\n,,\n  \n0.2,${b},\n\n  `,
    'repeated names': (a, b) => `time,x,x\n0.1,${a},${b}\n0.2,${b},${a}\n`,
    'an index, an id and a total': (a, b) => `,device_id,t,x\n0,7,0.1,${a}\n1,7,0.2,${b}\nTotal,,,9\n`,
    'gaps and a short last row': (a, b) => `t,x,y\n0.1,${a},\n0.2,NaN,${b}\n0.3,#N/A,unavailable\n0.4,${a}`,
    'a line break in quotes': (a, b) => `t,note,x\n0.1,"two\nlines",${a}\n0.2,ok,${b}\n`,
    'a sep line': (a, b) => `sep=|\nt|x\n0.1|${a}\n0.2|${b}\n`,
  };
  test.each(Object.entries(forms))('%s', async (_, write) => {
    expect((await doubled(write('1.25', '-20.75'))).toString('latin1')).toBe(
      Buffer.from(write('2.5', '-41.5')).toString('latin1'),
    );
  });

  test.each([
    ['t,x\n0.1,"1,234.5"\n0.2,"2,000"\n', 't,x\n0.1,"2469"\n0.2,"4000"\n'],
    ['t;x\n0,1;1.234,25\n0,2;2.000\n', 't;x\n0,1;2468,5\n0,2;4000\n'],
    ['t,x\n0.1,−1.25\n0.2,１.２５E1\n', 't,x\n0.1,-2.5\n0.2,25\n'],
  ])('%j', async (text, wanted) => expect(String(await doubled(text))).toBe(wanted));

  test('one column with decimal commas', async () => {
    expect(String(await doubled('level\n1,25\nNaN\n3\n', { sampleRate: 1 }))).toBe('level\n2,5\nNaN\n6\n');
  });

  test('a long log, across the pieces in which it is read', async () => {
    const write = (factor) =>
      `t,note,x\r\n${Array.from({ length: 20_000 }, (_, n) => `${n / 8},"é\r\n${n}",${factor * (n % 7)}\r\n`).join('')}`;
    expect(String(await doubled(write(1))) === write(2)).toBe(true);
  });
});

describe('columns', () => {
  const text = 'Sample Index,time_ms,x,X,response time,label\n0,0,1.5,1,9.5,1\n1,10,2.5,5,2.5,1\n2,20,0.5,3,7.5,2\n';
  test.each([
    [undefined, ['x', 'X', 'response time']],
    [['X'], ['X']],
    [
      ['LABEL', '3-4'],
      ['x', 'X', 'label'],
    ],
  ])('--columns %j', async (columns, wanted) => expect((await open(text, { columns })).columnNames).toEqual(wanted));
});

describe('the rate', () => {
  const withTimes = (name, times, options) =>
    open(`${name};x\n${times.map((time, at) => `${time};${at % 2}\n`).join('')}`, options);
  const series = (length, make) => Array.from({ length }, (_, n) => make(n));

  test.each([
    ['Time (ms)', [0, 4, 8], 250],
    ['micros', [100, 600, 1100], 2000],
    ['time', series(1000, (n) => (n / 360).toFixed(3)), 360],
    ['timestamp', [1.7e9, 1.7e9 + 60, 1.7e9 + 120], 1 / 60],
    ['ts', [1.7e12, 1.7e12 + 20, 1.7e12 + 40], 50],
    ['when', ['2024-03-31T01:00:00+01:00', '2024-03-31T03:00:00+02:00', '2024-03-31T02:00:00Z'], 1 / 3600],
    ['when', ['2024/03/10 01:30', '2024/03/10 02:30', '2024/03/10 03:30'], 1 / 3600],
    ['when', ['31.01.2024', '01.02.2024', '02.02.2024'], 1 / 86_400],
    ['when', ['12/01/2024 23:00', '13/01/2024 00:00', '13/01/2024 01:00'], 1 / 3600],
    ['when', ['1/12/2024 11:00 PM', '1/13/2024 12:00 AM', '1/13/2024 1:00 AM'], 1 / 3600],
    ['when', ['01/02/2024 10:00', '01/02/2024 10:01'], 1 / 60],
    ['when', ['31 Jan 2024 23:59:59', '1 Feb 2024 00:00:00', 'Feb 1, 2024, 00:00:01'], 1],
    ['when', ['23:59:59.8', '23:59:59.9', '00:00:00.0'], 10],
    ['Date;Time', ['2024-01-01;12:00:00', '2024-01-02;00:00:00', '2024-01-02;12:00:00'], 1 / 43_200],
    ['Time (µs)', [0, 0.25, 0.5], 4e6],
    ['Zeit in Minuten', [0, 0.5, 1], 1 / 30],
    ['Time (mm:ss)', ['00:00', '00:01', '00:02'], 1],
    ['when', ['00:59.5', '01:00.0', '01:00.5'], 2],
    ['when', ['0 days 23:59:59', '1 days 00:00:00'], 1],
    ['when', ['Tue Mar  5 23:59:59 2024', 'Wed Mar  6 00:00:00 2024'], 1],
    ['when', ['2024-03-31 01:00:00 CET', '2024-03-31 03:00:00 CEST'], 1 / 3600],
    ['time', [0, 0.01, 0.02, 0.04, 0.05], undefined],
    ['time', series(1000, (n) => ((n < 900 ? n : n + 1) / 360).toFixed(3)), undefined],
  ])('%s: %j', async (name, times, wanted) => expect((await withTimes(name, times)).timing.sampleRate).toBe(wanted));

  test.each([
    [
      'when',
      ['01/02/2024', '02/02/2024'],
      /Line 3: .*--date-order dmy or --date-order mdy/,
      { dateOrder: 'dmy' },
      1 / 86_400,
    ],
    ['time', [0, 10, 20], /Line 2: .*--time-unit/, { timeUnit: 'ms' }, 100],
    ['Time (ps)', [0, 0.5], /--time-unit/, { timeUnit: 'ns' }, 2e9],
    ['Time', ['00:00', '00:01'], /minutes and seconds/, { timeUnit: 's' }, 1],
    ['date', [45_000, 45_000.5], /spreadsheet/, { timeUnit: 'd' }, 1 / 43_200],
    ['clock', [0.5, 1, 1.5], /--rate, or name a column with --time/, { time: 'clock' }, 2],
    ['time (s)', [0, 0, 1, 1, 2, 2], /Line 3: .*--rate/, { time: '1' }, undefined],
  ])('%s: %j is in doubt until a flag settles it', async (name, times, message, options, wanted) => {
    await expect(withTimes(name, times)).rejects.toThrow(message);
    expect((await withTimes(name, times, options)).timing.sampleRate).toBe(wanted);
  });
});

test.each(
  [
    ['t,x\n0.1,1\n0.2,oops\n0.3,2\n', /Line 3: "oops" in x is not a number/],
    ['t,x\n0.1,about 1\n0.2,5\n0.3,2\n', /Line 2: "about 1"/],
    ['t\tx\n1\t1,234\n2\t2,345\n', /Line 2: .*decimals or thousands. Add --decimal/],
    ['t;x\n0.1;1.5\n0.2;1,5\n', /Line 3: "1,5" in x does not have a decimal point/],
    ['t,x\n0.1,1,5\n0.2,2,5\n', /Line 2: .*decimal commas/],
    ['21,5\n20,75\n', /Line 1: .*--decimal/],
    ['t,x\n0.1,1\n0.2,"2\n0.3,3\n', /Line 3: a quote is not closed/],
    ['t,x\n0.3,1\n0.2,2\n0.1,3\n', /runs backward/],
    ['t,x\n0.1,1\n,2\n0.3,3\n', /Line 3: "" in t is not a time/],
    ['t,x\nabout 0.1,1\n0.2,2\n0.3,3\n', /Line 2: "about 0.1" in t is not a time/],
    ['t;x\n0;998\n1;1.013\n', /Line 3: .*decimals or thousands/],
    ['t,sensor,x\n0,hum,60\n1,temp,20\n', /Line 3: sensor changes from "hum" to "temp"/],
    ['t,x\n0,20.5 C\n1,20.6 C\n', /text round its numbers/],
    ['t,x\n', /no rows of numbers/],
    ['\x01\x00\x02\x03\x04\x05\x06\x07\x08', /--raw/],
    [`t,x\n0.1,${'1'.repeat(2 * LIMITS.rowBytes)}`, /limit/],
  ].map(([text, message]) => [message, text]),
)('is refused: %s', async (message, text) => {
  await expect(open(text, { timeUnit: 's' }).then(() => 'read')).rejects.toThrow(message);
});

describe('through the command', () => {
  const { input, cases } = scipy.runs;
  const even = `time,a,b\n${Array.from({ length: 90 }, (_, n) => `${n / 20},${input[2 * n]},${input[2 * n + 1]}\n`).join('')}`;
  const valuesIn = (text) =>
    text
      .trim()
      .split('\n')
      .slice(1)
      .flatMap((line) => line.split(',').slice(1).map(Number));

  test.each([
    ['', 'steady'],
    [' --zero-phase', 'filtfilt'],
  ])('even rows equal SciPy%s, and it says what it chose', (flag, wanted) => {
    const box = sandbox({ 'in.csv': even });
    expect(box.run(`filter in.csv -o out.csv --lowpass 2 --order 8${flag}`).stderr).toContain(
      '90 rows at 20 Hz, from "time"; columns a, b',
    );
    expectClose(valuesIn(box.read('out.csv', 'utf8')), cases[0][wanted], 1e-9);
  });

  test('uneven rows get the timed filter, also from a pipe', () => {
    const {
      values,
      timesMs,
      cases: [{ spec, output }],
    } = scipy.timed;
    const text = `ms,x\n${values.map((value, at) => `${timesMs[at]},${value}\n`).join('')}`;
    expectClose(
      valuesIn(sandbox().run(['filter', '-', '-o', '-', '--spec', JSON.stringify(spec)], text).stdout),
      output,
      1e-9,
    );
  });

  test.each([
    ['mark', 't,x\n0.1,5\n0.2,\n0.3,5\n'],
    ['fill', 't,x\n0.1,5\n0.2,5\n0.3,5\n'],
    ['fill --zero-phase', 't,x\n0.1,5\n0.2,5\n0.3,5\n'],
    ['error', ''],
  ])('--gaps %s', (mode, wanted) => {
    const { stdout, stderr } = sandbox().run(`filter - -o - --lowpass 1 --gaps ${mode}`, 't,x\n0.1,5\n0.2,\n0.3,5\n');
    if (wanted) expect(stdout).toBe(wanted);
    else expect(stderr).toContain('Line 3: x has no value');
  });
});
