// Windows refuses to rename onto a file that a program has open. Here a preloaded script refuses in the same way.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { concat, defer, lastValueFrom, of } from 'rxjs';
import { toWav } from 'tustin/node';
import { expect, test } from 'vitest';
import { MAIN, sandbox } from '../support/command.js';
import { busyRename } from '../support/busy-rename.js';
import { floatWav, samplesOf } from '../support/wav.js';

function filterWhileBusy(refusals, args) {
  const [a, b] = [floatWav([0.5]), floatWav([0.25])];
  const box = sandbox({ 'busy.cjs': busyRename(refusals), 'a.wav': a, 'b.wav': b, 'out/a.wav': 'older' });
  const command = ['-r', './busy.cjs', MAIN, 'filter', '--encoding', 'f32le', '--force', ...args.split(' ')];
  return { box, ...spawnSync(process.execPath, command, { cwd: box.folder, encoding: 'utf8' }) };
}

test('a rename that fails because the target is open is tried again', () => {
  const { box, status } = filterWhileBusy(3, 'a.wav -o out/a.wav');
  expect([status, ...samplesOf(box.read('out/a.wav'), Float32Array)]).toEqual([0, 0.5]);
  expect(box.list().filter((name) => name.endsWith('.part'))).toEqual([]);
});

test.each([
  ['one file', 'a.wav -o out/a.wav', [0.5]],
  ['a batch on two threads', 'a.wav b.wav -o out --jobs 2', [0.5, 0.25]],
])('if the target stays open, the command keeps its output and says where: %s', (_, args, wanted) => {
  const { box, status, stderr } = filterWhileBusy(Infinity, args);
  const kept = box.list().filter((name) => name.endsWith('.part'));
  expect([status, box.read('out/a.wav', 'utf8')]).toEqual([1, 'older']);
  expect(kept.map((name) => samplesOf(box.read(name), Float32Array)[0])).toEqual(wanted);
  for (const name of kept) expect(stderr).toContain(`${name}.`);
});

test('toWav keeps an output that cannot take its name, and says where', async () => {
  const box = sandbox();
  const blockName = defer(async () => {
    await expect.poll(() => box.list().length).toBe(1);
    mkdirSync(box.path('out.wav'));
    return 0.25;
  });
  const writing = concat(of(0.5), blockName).pipe(toWav(box.path('out.wav'), { sampleRate: 8000 }));
  const error = await lastValueFrom(writing).catch((thrown) => thrown);
  const [kept] = box.list();
  expect(error.message).toContain(kept);
  expect([...samplesOf(box.read(kept), Float32Array)]).toEqual([0.5, 0.25]);
});
