import { PassThrough, Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  asyncScheduler,
  concat,
  concatMap,
  defer,
  delay,
  filter,
  ignoreElements,
  lastValueFrom,
  map,
  merge,
  mergeMap,
  NEVER,
  observeOn,
  of,
  range,
  retry,
  share,
  Subject,
  switchMap,
  take,
  takeUntil,
  tap,
  throwError,
  timer,
  toArray,
} from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { fromPcm, fromWav, paced, toPcm } from 'tustin/node';
import { iir } from 'tustin/rxjs';
import { sandbox } from '../support/command.js';
import { floats, floatWav } from '../support/wav.js';

const all = (source) => lastValueFrom(source.pipe(toArray()));
const samplesFrom = async (source) => (await all(source)).flatMap(({ samples }) => [...samples]);

const sources = {
  'a file': (box) => fromWav(box.path('in.wav'), { blockFrames: 10 }),
  'a file opened later': (box) =>
    of(1).pipe(
      delay(1),
      concatMap(() => fromWav(box.path('in.wav'), { blockFrames: 10 })),
    ),
  'a stream': () => fromPcm(Readable.from(Array(60).fill(Buffer.alloc(80))), { encoding: 'f64le', sampleRate: 1 }),
  'a file behind an operator that waits': (box) =>
    fromWav(box.path('in.wav'), { blockFrames: 10 }).pipe(concatMap(async (value) => value)),
};

test.each(Object.entries(sources))('%s never runs far ahead of a slow sink', async (_, open) => {
  let [read, written, lead] = [0, 0, 0];
  const slow = new Writable({ write: (_, __, done) => void sleep(3).then(() => done(void written++)) });
  const rebuilt = map(({ samples }) => ({ samples, channels: 1, sampleRate: 1 }));
  const source = open(sandbox({ 'in.wav': floatWav(Array(600).fill(0)) }));
  await lastValueFrom(
    source.pipe(
      tap(() => (lead = Math.max(lead, ++read - written))),
      rebuilt,
      toPcm(slow, { encoding: 's16le' }),
    ),
  );
  expect(written).toBe(60);
  expect(lead).toBeLessThanOrEqual(4);
});

test('paced work may itself read files', async () => {
  const box = sandbox({ 'in.wav': floatWav(Array(600).fill(0)) });
  expect((await samplesFrom(of(1, 2, 3).pipe(paced(() => sources['a file'](box))))).length).toBe(1800);
});

test('a stuck pipeline does not hold up another', async () => {
  const open = () => sources['a file'](sandbox({ 'in.wav': floatWav(Array(600).fill(0)) }));
  const stuck = open()
    .pipe(paced(() => NEVER))
    .subscribe();
  expect((await samplesFrom(open())).length).toBe(600);
  stuck.unsubscribe();
});

const RAMP = Array.from({ length: 2000 }, (_, at) => at);
const rampFile = () => fromWav(sandbox({ 'in.wav': floatWav(RAMP) }).path('in.wav'), { blockFrames: 1 });
const later = paced(async (block) => block);

function fromOutside() {
  const go = new Subject();
  setTimeout(() => go.complete(), 5);
  return go;
}

function failingOnce(source) {
  let tries = 0;
  return defer(() => (tries++ === 0 ? timer(1).pipe(mergeMap(() => throwError(() => 'once'))) : source));
}

test.each([
  ['concat and paced', (file) => concat(timer(5).pipe(ignoreElements()), file).pipe(later)],
  ['a Subject and paced', (file) => concat(fromOutside(), file).pipe(later, later)],
  ['retry and paced', (file) => failingOnce(file).pipe(retry(1), later)],
  [
    'switchMap and observeOn',
    (file) =>
      timer(5).pipe(
        switchMap(() => file),
        observeOn(asyncScheduler),
      ),
  ],
  [
    'a promise and a filter',
    (file) =>
      concat(fromOutside(), file).pipe(
        mergeMap(async (block) => ({ ...block })),
        iir({ type: 'digital', b: [1] }),
      ),
  ],
  ['a merge', (file) => concat(fromOutside(), merge(file, file)).pipe(later)],
  ['work that listens to another Subject', (file) => file.pipe(paced(() => NEVER.pipe(takeUntil(new Subject()))))],
])('a sink that takes nothing holds up a file behind %s', async (_, build) => {
  let read = 0;
  const stuck = new Writable({ write() {} });
  const subscription = build(rampFile().pipe(tap(() => read++)))
    .pipe(toPcm(stuck))
    .subscribe();
  onTestFinished(() => subscription.unsubscribe());
  await expect.poll(() => read).toBeGreaterThan(0);
  // By now a file that is not held up has been read to its end, as this one shows.
  await all(rampFile().pipe(delay(50)));
  expect(read).toBeLessThan(RAMP.length / 2);
});

test.each([
  ['a file', rampFile],
  [
    'a stream',
    () =>
      fromPcm(Readable.from(RAMP.map((value) => floats([value]))).pipe(new PassThrough({ objectMode: true })), {
        encoding: 'f64le',
        sampleRate: 1,
      }),
  ],
])('a recording may be triggered by %s that it records', async (_, open) => {
  const shared = open().pipe(
    map(({ samples }) => samples[0]),
    share(),
  );
  const triggers = shared.pipe(filter((value) => [10, 11, 12, 500].includes(value)));
  const takes = await all(triggers.pipe(paced(() => shared.pipe(take(100), toArray()))));
  expect(takes).toEqual([11, 111, 211, 501].map((first) => RAMP.slice(first, first + 100)));
});

test('a queue that grows behind a source that cannot be paused gets one warning', async () => {
  const warnings = [];
  const listen = ({ message }) => warnings.push(message);
  process.on('warning', listen);
  onTestFinished(() => void process.off('warning', listen));
  const megabyte = new Float64Array(2 ** 17);
  range(200)
    .pipe(
      map(() => megabyte),
      paced(() => NEVER),
    )
    .subscribe()
    .unsubscribe();
  await sleep(0);
  expect(warnings).toEqual([expect.stringContaining('128 MiB are waiting')]);
});
