import { once } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { lastValueFrom, of, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import wav from 'wav';
import { createFilterStream, fromPcm, fromWav, toPcm, toWav } from 'tustin/node';
import { sandbox } from '../support/command.js';
import { expectClose, scipy } from '../support/signals.js';
import { chunk, chunksOf, floats, floatWav, fmt, pack, pcm16Wav, riff } from '../support/wav.js';

const { input, channels, cases } = scipy.runs;
const [{ spec, zero }] = cases;
const HALF = { type: 'digital', b: [0.5] };
const readerOf = (file) => Readable.from([file.subarray(0, 47), file.subarray(47)]).pipe(new wav.Reader());
const doubles = (bytes) => new Float64Array(new Uint8Array(bytes).buffer);

test('the stream filters bytes that split anywhere', async () => {
  const bytes = floats(input);
  const output = Readable.from([bytes.subarray(0, 13), bytes.subarray(13)]).pipe(
    createFilterStream(spec, { encoding: 'f64le', channels, sampleRate: 2 }),
  );
  expectClose(doubles(Buffer.concat(await output.toArray())), zero, 1e-9);
});

test('wav.Reader into the stream into a wav.Writer made from its format event', async () => {
  const box = sandbox();
  const filter = readerOf(floatWav(input, { channels, rate: 2 })).pipe(createFilterStream(spec));
  const [format] = await once(filter, 'format');
  await pipeline(filter, new wav.Writer(format), createWriteStream(box.path('out.wav')));
  expect(box.read('out.wav').subarray(12, 36)).toEqual(fmt({ tag: 3, bits: 64, channels, rate: 2 }));
  expectClose(doubles(box.read('out.wav').subarray(44)), zero, 1e-9);
});

test('a wav.FileWriter gets the right header without being told, also from RIFX', async () => {
  const box = sandbox({
    'in.wav': riff([fmt({ big: true }), chunk('data', pack(2, [100, -200], true), { big: true })], { id: 'RIFX' }),
  });
  const writer = new wav.FileWriter(box.path('out.wav'));
  await Promise.all([
    once(writer, 'done'),
    pipeline(createReadStream(box.path('in.wav')), new wav.Reader(), createFilterStream(HALF), writer),
  ]);
  expect(box.read('out.wav')).toEqual(pcm16Wav([50, -100]));
});

test('a wav.Writer whose header is already wrong is refused', async () => {
  const filter = readerOf(pcm16Wav([1, 2, 3])).pipe(createFilterStream(HALF));
  filter.pipe(new wav.Writer());
  expect((await once(filter, 'error'))[0].message).toContain('new wav.Writer(format)');
});

test('fromPcm takes its format from a wav.Reader', async () => {
  const blocks = await lastValueFrom(fromPcm(readerOf(pcm16Wav([16384, -8192], { channels: 2 }))).pipe(toArray()));
  expect(blocks).toEqual([{ samples: Float64Array.of(0.5, -0.25), channels: 2, sampleRate: 8000, encoding: 's16le' }]);
});

test('32-bit extensible could be float or integer, so it is refused unless the encoding is given', async () => {
  const file = riff([fmt({ tag: 3, bits: 32, mask: 4 }), chunk('data', floats([0.5], Float32Array))]);
  await expect(lastValueFrom(fromPcm(readerOf(file)))).rejects.toThrow('float or integer');
  await expect(readerOf(file).pipe(createFilterStream(HALF)).toArray()).rejects.toThrow('float or integer');
  expect((await lastValueFrom(fromPcm(readerOf(file), { encoding: 'f32le' }))).samples).toEqual(Float64Array.of(0.5));
});

test('with no format from anywhere, the error says what to give', async () => {
  await expect(
    Readable.from([Buffer.alloc(4)])
      .pipe(createFilterStream(HALF))
      .toArray(),
  ).rejects.toMatchObject({ key: 'encoding' });
});

const COUNTS = Array.from({ length: 60_000 }, (_, at) => (at % 2001) - 1000);
const FILE = pcm16Wav(COUNTS, { channels: 2 });
const FORMAT = { channels: 2, sampleRate: 8000, bitDepth: 16 };

const SOURCES = {
  fromWav: (box) => fromWav(box.path('in.wav')),
  'a wav.Reader': (box) => fromPcm(createReadStream(box.path('in.wav')).pipe(new wav.Reader())),
  'a function that opens one': (box) => fromPcm(() => createReadStream(box.path('in.wav')).pipe(new wav.Reader())),
};
const SINKS = {
  toWav: (path) => toWav(path),
  'a wav.FileWriter': (path) => toPcm(new wav.FileWriter(path, FORMAT)),
  'a wav.FileWriter that is told nothing': (path) => toPcm(new wav.FileWriter(path)),
};

test.each(Object.keys(SOURCES).flatMap((source) => Object.keys(SINKS).map((sink) => [source, sink])))(
  'from %s into %s, the file is whole at the end',
  async (source, sink) => {
    const box = sandbox({ 'in.wav': FILE });
    const report = await lastValueFrom(SOURCES[source](box).pipe(SINKS[sink](box.path('out.wav'))));
    const [actual, wanted] = [box.read('out.wav'), FILE].map(chunksOf);
    expect([report.frames, actual['fmt '], actual.data.equals(wanted.data)]).toEqual([30_000, wanted['fmt '], true]);
  },
);

test("bare samples take the encoding and the shape of a wav.FileWriter's header", async () => {
  const box = sandbox();
  await lastValueFrom(of(0.5, -0.25).pipe(toPcm(new wav.FileWriter(box.path('out.wav'), { ...FORMAT, channels: 1 }))));
  expect(box.read('out.wav')).toEqual(pcm16Wav([16384, -8192]));
});

test('a wav.Writer gets the audio, unless its header is wrong', async () => {
  const source = fromWav(sandbox({ 'in.wav': FILE }).path('in.wav'));
  const [writer, chunks] = [new wav.Writer(FORMAT), []];
  await lastValueFrom(source.pipe(toPcm(writer.on('data', (bytes) => chunks.push(bytes)))));
  expect(Buffer.concat(chunks).subarray(44).equals(FILE.subarray(44))).toBe(true);
  await expect(lastValueFrom(source.pipe(toPcm(new wav.Writer())))).rejects.toThrow('sampleRate 44100');
});

test('a wav.FileWriter that cannot write is an error of the Observable', async () => {
  const writer = new wav.FileWriter(sandbox().path('none/out.wav'), FORMAT);
  await expect(lastValueFrom(of([0, 0]).pipe(toPcm(writer)))).rejects.toMatchObject({ code: 'ENOENT' });
});
