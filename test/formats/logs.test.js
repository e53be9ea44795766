import { describe, expect, test } from 'vitest';
import { LIMITS } from 'tustin';
import { doubled, open } from '../support/logs.js';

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
    'units after the numbers': (a, b) => `t,x,y\n0.1,${a} °C,${b}m/s2\n0.2,${b} °C,${a}m/s2\n`,
    'labels before the numbers': (a, b) => `t:0.1,Temp: ${a} C\nt:0.2,Temp: nan C\nt:0.3,Temp: ${b} C\n`,
    'labels between spaces': (a, b) => `Starting up\ntime: 0.1 x: ${a} y: ${b}\ntime: 0.2 x: ${b} y: ${a}\n`,
    "a terminal's stamps": (a, b) => `12:00:01.100 -> ${a},${b}\n12:00:01.200 -> ${b},${a}\n`,
    'a capture that starts in mid-line': (a, b) => `7,3.5\n0.1,${a},${b}\n0.2,${b},${a}\n0.3,${b},${a}\n`,
    'a header that comes again': (a, b) => `Run,4\nt,x\n0.1,${a}\nRun,5\nt,x\n0.2,${b}\n0.3,${a}\n`,
    'a message among the first rows': (a, b) => `t,x\n0.1,${a}\nBattery: 3.9\n0.2,${b}\n0.3,${a}\n`,
    'a message of two words': (a, b) => `t x\n0.1 ${a}\nSensor restarted\n0.2 ${b}\n0.3 ${a}\n`,
    'a date among tabs': (a, b) => `x\tt\n${a}\t0.1\n${b}\t0.2\nDate: 2024-03-05\n`,
    'settings of the same shape': (a, b) => `X0\t0.5\t0.5\nDelta_X\t0.1\t0.1\nX\tu\tv\n\t${a}\t${b}\n\t${b}\t${a}\n`,
    'a message after a stamp': (a, b) =>
      `10:00:01 -> T: ${a}°C\n10:00:02 -> No answer from the probe\n10:00:03 -> T: ${b}°C\n10:00:04 -> T: ${b}°C\n`,
    'totals with no label': (a, b) => `t,x\n0.1,${a}\n0.2,${b}\n,99\n`,
    'millimetres in the header': (a, b) => `Rate,Units,N\n60,mm,2\nTime,x,y\n0.1,${a},${b}\n0.2,${b},${a}\n`,
    'a stray quote': (a, b) => `t,note,x\n0.1,"5 pipe,${a}\n0.2,"ok",${b}\n`,
    'a row with no time': (a, b) => `t,x\n0.1,${a}\n,${b}\n0.3,${a}\n`,
    'JSON Lines': (a, b) =>
      `{"ts":1.7e12,"seq":1, "x": ${a},"n":"x\\":1","é":${b}}\r\nbooting\n\n{"é":${a},"x":null,"ts":1700000001000}\n{"ts":17`.replace(
        'booting\n\n',
        '\n',
      ),
    'nested JSON Lines': (a, b) =>
      `{"Time":"2024-03-05T12:00:00","M":{"Id":7,"W":[${a},${b}]}}\n{"Time":"2024-03-05T12:00:01","M":{"W":[${b}]}}\n`,
    "Python's NaN, and commas after the lines": (a, b) =>
      `[\n{"t":0.1,"x":${a},"y":NaN},\n{"t":0.2,"x":-Infinity,"y":${b}},\n{"t":0.3,"x":${b},"n":"nan"}\n]\n`,
    'JSON lists': (a, b) => `[0.1, ${a}]\n[0.2, ${b}]\n`,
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

const rows = (length, make) => Array.from({ length }, (_, n) => `${make(n, (Math.sin(n) + 2).toFixed(4))}\n`).join('');

describe('the table is found under', () => {
  test.each([
    [
      'settings and their values',
      `Rate,Frames\n50,12\ntime,knee\n${rows(12, (n, x) => `${n / 50},${x}`)}`,
      4,
      ['knee'],
    ],
    [
      'a shorter table',
      `Kind,No,Date\nrest,1,2024-01-01\nrest,2,2024-01-02\n\nDate,Steps\n\n${rows(9, (n, x) => `2024-01-0${n + 1},${x}`)}`,
      7,
      ['Steps'],
    ],
    ['names in two rows', `Frame,Time,Hip,\n,,X,Y\n\n${rows(12, (n, x) => `${n},${n / 8},${x},-${x}`)}`, 4, ['X', 'Y']],
    [
      'names that are numbers, and units',
      `axis,1,2\nsecond,Volt,Volt\n${rows(12, (n, x) => `${n / 8},${x},-${x}`)}`,
      3,
      ['1', '2'],
    ],
    [
      'a row of types',
      `org\tdate\tflow\n5s\t20d\t14n\n${rows(9, (n, x) => `X\t2024-01-0${n + 1}\t${x}`)}`,
      3,
      ['flow'],
    ],
    [
      'names and units in comments',
      `#YY MM DD WSPD\n#yr mo dy m/s\n${rows(9, (n, x) => `2024 01 0${n + 1} ${x}`)}`,
      3,
      ['WSPD'],
    ],
    ['a rule', `t,x\n----------,\n${rows(12, (n, x) => `${n / 8},${x}`)}`, 3, ['x']],
    [
      'too few names',
      `== 2024.01.01 09:00 ==\nready\nwarm,wet\n${rows(12, (n, x) => `${n / 8},${x},-${x}`)}`,
      4,
      ['warm', 'wet'],
    ],
    ['names with spaces', `Time (s) Level (m)\n${rows(12, (n, x) => `${n / 8} ${x}`)}`, 2, ['Level (m)']],
    [
      'settings beside it',
      rows(12, (n, x) => `${['Length,12', 'Source,CH1', 'Scale,0.2'][n] ?? ','},,${n / 8},${x},`),
      1,
      ['column 5'],
    ],
    [
      'a long header',
      `${rows(900, (n) => `Setting ${n} is,${n}`)}t,x,y\n${rows(900, (n, x) => `${n / 8},${x},-${x}`)}`,
      902,
      ['x', 'y'],
    ],
  ])('%s', async (_, text, firstLine, names) => {
    const log = await open(text);
    expect([log.firstLine, log.columnNames, log.warnings]).toEqual([firstLine, names, []]);
  });

  test('the lines that flags name', async () => {
    const text = `a,b\nt,x\n${rows(20, (n, x) => `${n / 8},${x}`)}`;
    const log = await open(text, { namesLine: 1, firstLine: 5, lastLine: 10, time: 'a' });
    expect([log.frames, log.columnNames]).toEqual([6, ['b']]);
  });
});

test.each([
  ['header.stamp', (n) => 1.7e18 + 1.25e8 * n, 'a time'],
  ['rx', (n) => 5000 + 125 * n, 'a time'],
  ['host', (n) => 1.7e12 + 500 * Math.floor(n / 4), 'a time'],
  ['site_no', () => '0999', 'a label'],
  ['gauge', () => '09990001', 'an id'],
  ['loopIteration', (n) => `${n}.0`, 'a counter'],
  ['wheel', (n) => 7 + n, 'a counter'],
  ['armed', (n) => Number(n > 5), 'a flag'],
])('%s is no measurement', async (name, make, role) => {
  const log = await open(`t,x,${name}\n${rows(20, (n, x) => `${n / 8},${x},${make(n)}`)}`);
  expect([log.columnNames, log.leftAlone]).toEqual([['x'], [`${name} (${role})`]]);
});

test('a column of any name that sorts the readings is taken for their sensor', async () => {
  const text = (level) =>
    `t,register,x\n${rows(30, (n, x) => `${n / 8},${40_001 + (n % 3)},${level * (n % 3) + Number(x)}`)}`;
  await expect(open(text(100)).then(() => 'read')).rejects.toThrow('--by register');
  expect((await open(text(0))).frames).toBe(30);
});

test.each([
  ['x', '-9999', '--missing-marker -9999'],
  ['x', '9.90E+37', '--missing-marker 9.9e+37'],
  ['WindDir', '355', '--wrap 360'],
])('%s with %s gets a warning', async (name, cell, words) => {
  const text = `t,${name}\n${rows(20, (n, x) => `${n / 8},${n === 9 ? cell : x}`)}`;
  expect((await open(text)).warnings).toEqual([expect.stringContaining(words)]);
  expect((await open(text, { missingMarker: [cell] })).warnings).toEqual([]);
});

test('a step or a ramp is filtered where there is nothing else, and the time never is', async () => {
  const text = `t,x\n${rows(20, (n) => `${n / 8},${Number(n > 5)}`)}`;
  expect((await open(text)).columnNames).toEqual(['x']);
  expect((await open(text, { columns: ['1-2'] })).columnNames).toEqual(['x']);
  await expect(open(text, { columns: ['1'] })).rejects.toThrow('names t, which is the time');
});

test.each([
  ['% Sample Rate = 250 Hz', 250],
  ['Sampling frequency (kHz):,2', 2000],
  ['Sample Interval,1.6e-06', 625_000],
  ['Logging interval,10 min', 1 / 600],
  ['Epoch Period (hh:mm:ss) 00:00:15', 1 / 15],
  ['Recorded by unit 7 at 30 Hz', 30],
  ['# {"mode": 0, "sampling rate": 1000}', 1000],
  ['Start,Increment\n-1,0.002', 500],
  ['Sample rate: 1,000 Hz', undefined],
  ['Sample rate: 100 Hz\nSample rate: 200 Hz', undefined],
  ['Baud rate: 9600', undefined],
  ['Interval,5', undefined],
])('the header %j states the rate %j', async (header, wanted) => {
  const opening = open(`${header}\nleft,right\n${rows(20, (_, x) => `${x},-${x}`)}`);
  if (wanted) expect((await opening).timing).toMatchObject({ sampleRate: wanted, rateLine: 1 });
  else await expect(opening.then(({ timing }) => timing)).rejects.toThrow('Give --rate');
});

test('--date-order holds for dotted dates too, and a doubt about them is told', async () => {
  const text = 'date;x\n06.03.23;1\n06.04.23;2\n';
  expect((await open(text, { dateOrder: 'mdy' })).timing.sampleRate).toBe(1 / 86_400);
  expect((await open(text)).warnings).toEqual([expect.stringContaining('--date-order mdy')]);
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
    ['when', ['2024-03-31T05:30:00+0530', '2024-03-30 21:30:00-03:30', '2024-03-31 00:00:00-02'], 1 / 3600],
    ['when', ['2024-03-31T00:00:00.25+00:00', '2024-03-30T23:00:00.5-0100', '2024-03-31T00:00:00.75'], 4],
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
    ['when', ['06.03.23 23:00', '06.04.23 00:00', '06.04.23 01:00'], 1 / 3600],
    ['when', ['23.06.03 23:00', '23.06.04 00:00', '23.06.04 01:00'], 1 / 3600],
    ['when (dd/mm/yyyy)', ['01/02/2024', '02/02/2024'], 1 / 86_400],
    ['when', ["'0:00.000'", "'0:00.004'", "'0:00.008'"], 250],
    ['when', ['[00:00:00.2]', '[00:00:00.1]', '[00:00:00.0]', '[23:59:59.9]'], 10],
    ['clock', [1709632800, 1709632860], 1 / 60],
    ['timestamp', [2023123123, 2024010100, 2024010101], 1 / 3600],
    ['YYYYMMDD;HH', ['20231231;23', '20231231;24', '20240101;1'], 1 / 3600],
    ['Year;Month;Day;Hour;Minute', ['2023;12;31;23;50', '2024;1;1;0;0', '2024;1;1;0;10'], 1 / 600],
    ['Year;DOY;hhmm', ['2023;365;2330', '2024;1;0000', '2024;1;0030'], 1 / 1800],
    ['stamp.sec;stamp.nanosec', ['1700000000;500000000', '1700000001;0', '1700000001;500000000'], 2],
    ['time', series(900, (n) => (0.0995 + n * 1.6e-6).toExponential(5)), 625_000],
    ['time', series(900, (n) => (-0.1005 + n * 1.6e-6).toExponential(5)), 625_000],
    ['time', series(900, (n) => Number((999 + n / 256).toPrecision(6))), 256],
    ['time', series(900, (n) => (0.0995 + (n < 600 ? n : n + 1) * 1.6e-6).toExponential(5)), undefined],
    ['time', [0.3, 0.2, 0.1], 10],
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
    ['a;b;c', ['2024;65;1050', '2024;65;1100'], /--time/, { time: '1-3' }, 1 / 600],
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
    ['t,x\nabout 0.1,1\n0.2,2\n0.3,3\n', /Line 2: "about 0.1" in t is not a time/],
    ['t;x\n0;998\n1;1.013\n', /Line 3: .*decimals or thousands/],
    ['t,sensor,x\n0,hum,60\n1,temp,20\n', /Line 3: sensor changes from "hum" to "temp"/],
    ['t,x\n10:01,1\n10:03,2\n10:02,3\n10:05,1\n10:04,2\n', /Line 4: t runs backward.*--by/],
    ['t,x\n0,900 mV\n1,1.2 V\n', /Line 3: .*other text round its numbers.*one unit/],
    ['t,node_id,x\n0,7,1\n1,8,2\n2,7,1\n3,8,2\n4,7,1\n', /Line 3: .*--by node_id/],
    [`t,x\n${'1,2\n'.repeat(9)}\nframe,y,z\n${'1,2,3\n'.repeat(5)}`, /Line 12: another table.*--last-line 10/],
    ['[{"t":0,"x":1},{"t":1,"x":2}]', /one JSON document/],
    ['{\n  "t": [0, 1],\n  "x": [1, 2]\n}\n', /one JSON document/],
    ['{"t":0,"x":1}\n{"t":1,"x":"hot"}\n', /Line 2: "hot" in x .*--missing-marker/],
    [`${'1,'.repeat(LIMITS.columns)}1\n`, /16385 columns/],
    ['t,x\n', /no rows of numbers/],
    ['\x01\x00\x02\x03\x04\x05\x06\x07\x08', /--raw/],
    [`t,x\n0.1,${'1'.repeat(2 * LIMITS.rowBytes)}`, /limit/],
  ].map(([text, message]) => [message, text]),
)('is refused: %s', async (message, text) => {
  await expect(open(text, { timeUnit: 's' }).then(() => 'read')).rejects.toThrow(message);
});
