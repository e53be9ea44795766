// The work of a `paced` may need the very source that it holds up.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import * as own from 'rxjs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { fromPcm, fromWav, paced, toWav } from 'tustin/node';
import { iir } from 'tustin/rxjs';
import { ROOT, sandbox } from '../support/command.js';
import { floats, floatWav, samplesOf } from '../support/wav.js';

/** All of RxJS once more, with classes of its own, as under `npm link`. */
const SECOND_COPY = join(ROOT, 'node_modules/rxjs/dist/bundles/rxjs.umd.js');
const second = createRequire(import.meta.url)(SECOND_COPY);

const ramp = (length, first = 0) => Array.from({ length }, (_, at) => first + at);
const rampPath = (length) => sandbox({ 'in.wav': floatWav(ramp(length)) }).path('in.wav');
const rampFile = (length) => fromWav(rampPath(length), { blockFrames: 1 });
const all = (source) => own.lastValueFrom(source.pipe(own.toArray()));

/** Stops the clock by which a stall is measured. The file system goes on. */
function stopClock() {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
}

/** Lets time pass, a quarter of a second at once, and waits each time until a file that is not held up has been read. */
async function passSeconds(seconds) {
  for (let left = 4 * seconds; left > 0; left--) {
    await all(rampFile(200));
    vi.advanceTimersByTime(250);
  }
  await all(rampFile(200));
}

test('the second copy is one', () => expect(new second.Subject()).not.toBeInstanceOf(own.Subject));

describe.each([
  ['one copy', own],
  ['a second copy', second],
])('with %s of RxJS', (_, { filter, from, lastValueFrom, map, mergeMap, of, share, take, toArray }) => {
  const numbers = (blocks) =>
    from(blocks).pipe(
      mergeMap(({ samples }) => samples),
      share(),
    );

  test('triggers in bursts each get their take', async () => {
    const shared = numbers(rampFile(2000));
    const triggers = shared.pipe(filter((value) => value % 400 < 3));
    const takes = await all(triggers.pipe(paced(() => shared.pipe(take(100), toArray()))));
    expect(takes).toEqual([0, 400, 800, 1200, 1600].flatMap((at) => [1, 101, 201].map((by) => ramp(100, at + by))));
  });

  test('the work may wait with a promise', async () => {
    const shared = numbers(rampFile(300));
    const record = async () => sleep(1, await lastValueFrom(shared.pipe(take(100), toArray())));
    const takes = await all(
      shared.pipe(
        filter((value) => value < 3),
        paced(record),
      ),
    );
    expect([takes.length, takes[0]]).toEqual([3, ramp(100, 1)]);
  });

  test('a thousand triggers in one block do not keep back the next', async () => {
    const shared = numbers(fromWav(rampPath(4000), { blockFrames: 1000 }));
    const triggers = shared.pipe(filter((value) => value >= 1 && value <= 1000));
    const takes = await all(
      triggers.pipe(
        paced(() => shared.pipe(take(1500), toArray())),
        take(2),
      ),
    );
    expect(takes).toEqual([ramp(1500, 2), ramp(1500, 1502)]);
  });

  test('once a take has shown what the work needs, the source never waits again', async () => {
    stopClock();
    const shared = numbers(rampFile(2000));
    const triggers = shared.pipe(filter((value) => value === 0 || value >= 500));
    const takes = await all(
      triggers.pipe(
        paced(() => shared.pipe(take(100), toArray())),
        take(12),
      ),
    );
    expect(takes).toEqual([1, ...ramp(11).map((at) => 501 + 100 * at)].map((first) => ramp(100, first)));
  });

  test('a take that goes to a file shows it with its first block', async () => {
    stopClock();
    const path = sandbox().path('take.wav');
    const shared = from(rampFile(1000)).pipe(share());
    const triggers = shared.pipe(filter(({ samples }) => samples[0] !== 1));
    await all(
      triggers.pipe(
        paced(() => shared.pipe(take(500), toWav(path))),
        take(1),
      ),
    );
    expect([...samplesOf(readFileSync(path))]).toEqual(ramp(500, 1));
  });

  test('specs may come from its Observables', async () => {
    const doubled = of(1, 2).pipe(iir(of(2).pipe(map((gain) => ({ type: 'digital', b: [gain] })))));
    expect(await all(doubled)).toEqual([2, 4]);
  });

  test('a program with nothing else to do neither exits early nor waits', async () => {
    const program = `
      import { createRequire } from 'node:module';
      import { fromWav, paced } from 'tustin/node';
      const rx = createRequire(import.meta.url)(${JSON.stringify(from === own.from ? 'rxjs' : SECOND_COPY)});
      const shared = rx.from(fromWav(process.argv[1], { blockFrames: 1 })).pipe(rx.map(({ samples }) => samples[0]), rx.share());
      const record = () => rx.lastValueFrom(shared.pipe(rx.take(50_000)));
      console.log(await rx.firstValueFrom(shared.pipe(paced(record))));`;
    const args = ['--input-type=module', '-e', program, rampPath(60_000)];
    expect((await promisify(execFile)(process.execPath, args, { cwd: ROOT })).stdout).toMatch(/\b50000\b/);
  });
});

test('RxJS is left as it is while the work starts', async () => {
  const { subscribe } = own.Subject.prototype;
  expect(await all(own.of(1).pipe(paced(() => [own.Subject.prototype.subscribe])))).toEqual([subscribe]);
  expect(Object.hasOwn(own.Subject.prototype, 'subscribe')).toBe(false);
});

test('work that takes a second for each block lets the source only so far ahead, however long it runs', async () => {
  stopClock();
  let [read, done, finish] = [0, 0];
  const subscription = rampFile(2000)
    .pipe(
      own.tap(() => read++),
      paced(() => new Promise((resolve) => (finish = resolve))),
    )
    .subscribe();
  onTestFinished(() => subscription.unsubscribe());
  await expect.poll(() => read).toBe(2);
  for (; done < 30; done++) {
    await passSeconds(1);
    finish();
  }
  expect(read - done).toBeLessThanOrEqual(20);
});

test('work that never ends holds its source at 128 MiB, and there is a warning', async () => {
  stopClock();
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const megabyte = { inner: [new Float64Array(2 ** 17)] };
  let read = 0;
  const subscription = fromPcm(Readable.from(ramp(1000).map((value) => floats([value]))), {
    encoding: 'f64le',
    sampleRate: 1,
  })
    .pipe(
      own.map(() => (read++, megabyte)),
      paced(() => own.NEVER),
    )
    .subscribe();
  onTestFinished(() => subscription.unsubscribe());
  await passSeconds(35);
  expect([read, warn.mock.calls]).toEqual([128, [[expect.stringContaining('128 MiB'), 'TustinWarning']]]);
});

test('work that takes six seconds for each block of a file keeps a few MiB waiting, with no warning', async () => {
  stopClock();
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const usualBlock = { samples: new Float64Array(2 ** 15) };
  let [read, done, finish] = [0, 0];
  const subscription = rampFile(2000)
    .pipe(
      own.map(() => (read++, usualBlock)),
      paced(() => new Promise((resolve) => (finish = resolve))),
    )
    .subscribe();
  onTestFinished(() => subscription.unsubscribe());
  await expect.poll(() => read).toBe(2);
  for (; done < 4; done++) {
    await passSeconds(6);
    finish();
  }
  expect((read - done) * usualBlock.samples.byteLength).toBeLessThan(8 * 2 ** 20);
  expect(warn).not.toHaveBeenCalled();
});
