import { expect, test } from 'vitest';
import { sandbox } from '../support/command.js';
import { sine } from '../support/signals.js';
import { floats, floatWav } from '../support/wav.js';

/** 2.5 s at 8 kHz, 20 dB below an RMS of 1. */
const TONE = sine(20_000, 1 / 8).map((value) => value * 0.1 * Math.SQRT2);
const FILES = {
  'in/tone.wav': floatWav(TONE),
  'in/log.csv': 't,"=x,1"\n0,3\n0.5,-3\n1,\n1.5,4\n2,5\n2.5,5\n',
  'in/notes.md': '',
};

test('a table has each period, and the whole', () => {
  const { stdout } = sandbox(FILES).run('level in/tone.wav --db');
  expect(stdout.replace(/ +/g, ' ')).toMatch(
    /RMS \(dB re 1\)\n.*\n 1 -20.00\n 2 -20.00\nThe whole 2.5 s:\n.*\n all -20.00/,
  );
});

test('a folder gives one CSV, in which a gap is empty and a name stays text', () => {
  const { stdout, stderr } = sandbox(FILES).run('level in --csv --measure peak');
  expect(stdout.split('\n').slice(0, 4)).toEqual([
    'file,time,channel,band,level',
    ...['1,$,3', '2,$,', '3,$,5'].map((row) => `in/log.csv,${row.replace('$', `"'=x,1",all`)}`),
  ]);
  expect(stdout).toMatch(/in\/tone.wav,2,channel 1,all,0.1414/);
  expect(stderr).toMatch(/1 period with a gap[^]*1 other file/);
});

test('JSON stays whole when a file fails', () => {
  const { status, stdout } = sandbox(FILES).run('level in missing.wav --json --bands 500-2k --db');
  const { files, failed } = JSON.parse(stdout);
  expect([status, failed.map(({ input }) => input), files[0].periods.length]).toEqual([
    1,
    ['in/log.csv', 'missing.wav'],
    2,
  ]);
  expect(files[0].overall.levels[0][0]).toBeCloseTo(-20, 1);
});

test('a pipe of raw samples, in octaves', () => {
  const { stdout } = sandbox().run('level - --raw f64le --rate 8k --bands octave --db', floats(TONE));
  expect(stdout).toMatch(/1 kHz +-20\.0/);
});

test('each sensor of a log is measured alone, and uneven rows name their flag', () => {
  const rows = [0, 1, 2, 3].flatMap((second) => [`${second},a,1.5`, `${second},b,-2.5`]);
  const box = sandbox({
    'two.csv': ['time (s),id,v', ...rows].join('\n'),
    'odd.csv': 'time,v\n0,1.5\n1,2\n5,3\n5.5,4\n20,1\n',
  });
  expect(box.run('level two.csv --by id --rate 1 --csv --summary').stdout).toMatch(/a v,all,1.5\n.*b v,all,2.5\n$/);
  expect(box.run('level odd.csv')).toMatchObject({ status: 1, stderr: expect.stringContaining('--rate') });
});

test('plots go into a folder, and replace nothing unasked', () => {
  const box = sandbox(FILES);
  expect([1, 2].map(() => box.run('level in --plot plots').status)).toEqual([0, 1]);
  expect(box.read('plots/tone.wav.svg', 'utf8')).toContain('Time (s)');
});
