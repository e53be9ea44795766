// What filter, level and inspect have in common, since they open a recording in one way.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MAIN, sandbox } from '../support/command.js';
import { noise } from '../support/signals.js';
import { floatWav } from '../support/wav.js';

const COMMANDS = ['filter -o out.wav --gain 1', 'level', 'inspect'];
const WAV = floatWav(noise(8000).map((value) => value / 4));

test.each(COMMANDS)('%s warns of flags for logs on audio', (command) => {
  const { status, stderr } = sandbox({ 'in.wav': WAV }).run(`${command} in.wav --by id --decimal comma --rate 5`);
  expect(status).toBe(0);
  expect(stderr).toContain('warning: in.wav: --by and --decimal are for logs');
  expect(stderr).toContain('this file has its own, 8000 Hz');
});

test.each(COMMANDS)('%s goes by the content of a file, and not by its name', (command) => {
  expect(sandbox({ 'in.mp3': WAV }).run(`${command} in.mp3`).status).toBe(0);
});

test('a folder of compressed audio names the flag that takes it', () => {
  const box = sandbox({ 'all/a.flac': '', 'all/b.MP3': '', 'some/a.flac': '', 'some/b.wav': WAV });
  expect(box.run('filter all -o out --gain 1').stderr).toContain('add --include flac,mp3.');
  expect(box.run('filter some -o out --gain 1').stderr).toMatch(/1 file left out.*add --include flac\./);
});

describe.runIf(existsSync('/dev/full'))('on Linux', () => {
  const inShell = (box, script) =>
    spawnSync('/bin/sh', ['-c', `tustin() { "${process.execPath}" "${MAIN}" "$@"; }; ${script}`], {
      cwd: box.folder,
      encoding: 'utf8',
    });

  test.each([
    'filter in.flac -o out.wav --gain 1',
    'filter in.wav -o out.mp3 --gain 1',
    'level in.flac',
    'inspect in.flac',
  ])('without ffmpeg, %s says to install it, and writes nothing', (command) => {
    const box = sandbox({ 'in.flac': 'fLaC\0\0\0"', 'in.wav': WAV });
    const { status, stderr } = inShell(box, `PATH=/none; tustin ${command}`);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: in\.\w+: .*needs ffmpeg.*Install it/)]);
    expect(box.list()).toEqual(['in.flac', 'in.wav']);
  });

  test.each([
    'inspect in.wav',
    'level in.wav',
    'design --rate 100 --lowpass 1',
    'filter in.wav -o - --gain 1',
    'filter in.wav -o out.wav --gain 1 --json',
  ])('%s to a full disk says so, once', (command) => {
    const { status, stderr } = inShell(sandbox({ 'in.wav': WAV }), `tustin ${command} > /dev/full`);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: [^\n]*The disk is full\.\n$/)]);
  });

  test.each([
    ['a log from a pipe', 'cat in.csv | tustin filter - -o out.csv --lowpass 0.1'],
    ['zero phase into a pipe', 'tustin filter in.wav -o - --lowpass 100 --zero-phase | cat > /dev/null'],
  ])('a temporary folder with no room for %s is named', (_, command) => {
    const rows = Array.from({ length: 9000 }, (_, at) => `${at},0.5\n`).join('');
    const box = sandbox({ 'in.wav': WAV, 'in.csv': `time (s),x\n${rows}`, 'temp/.keep': '' });
    const { stderr } = inShell(box, `ulimit -f 16; export TMPDIR="$PWD/temp"; ${command}`);
    expect(stderr).toMatch(/needs a temporary file in \S+temp: .*set TMPDIR/);
    expect(box.list()).toEqual(['in.csv', 'in.wav', 'temp/.keep']);
  });
});
