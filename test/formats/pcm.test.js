import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ENCODING_NAMES, ENCODINGS } from '../../dist/src/formats/encodings.js';
import { PcmDecoder, PcmEncoder } from '../../dist/src/formats/pcm.js';
import { borrowRoom } from '../../dist/src/formats/simd/converter.js';
import { decodeAll } from '../../dist/src/formats/wav/reader.js';
import { noise } from '../support/signals.js';

const decode = (encoding, bytes, raw) => [...new PcmDecoder(ENCODINGS[encoding], 1, raw).decode(bytes)];
const encode = (encoding, samples, options) => new PcmEncoder(ENCODINGS[encoding], options).encode(samples);
const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

test.each([
  ['u8', '00 80 c0'],
  ['s8', '80 00 40'],
  ['s16le', '0080 0000 0040'],
  ['s16be', '8000 0000 4000'],
  ['u16le', '0000 0080 00c0'],
  ['s24le', '000080 000000 000040'],
  ['s24be', '800000 000000 400000'],
  ['u24be', '000000 800000 c00000'],
  ['s32le', '00000080 00000000 00000040'],
  ['u32be', '00000000 80000000 c0000000'],
  ['s64le', '0000000000000080 0000000000000000 0000000000000040'],
  ['f32be', 'bf800000 00000000 3f000000'],
  ['f64le', '000000000000f0bf 0000000000000000 000000000000e03f'],
])('−1, 0 and ½ in %s', (encoding, hex) => {
  const bytes = Buffer.from(hex.replaceAll(' ', ''), 'hex');
  expect(decode(encoding, bytes)).toEqual([-1, 0, 0.5]);
  expect(encode(encoding, [-1, 0, 0.5])).toEqual(bytes);
});

test.each([
  ['mulaw', [0x00, 0x80, 0xff, 0xfe], [-32124, 32124, 0, 8]],
  ['alaw', [0x2a, 0xaa, 0xd5, 0x55], [-32256, 32256, 8, -8]],
])('%s has the values of G.711, and each code survives a round trip', (encoding, codes, values) => {
  expect(decode(encoding, Buffer.from(codes), true)).toEqual(values);
  const all = decode(encoding, Buffer.from([...Array(256).keys()]));
  expect(decode(encoding, encode(encoding, all))).toEqual(all);
});

test.each(ENCODING_NAMES.filter((name) => /^[su]/.test(name)))(
  '%s saturates, never wraps, and counts it',
  (encoding) => {
    const encoder = new PcmEncoder(ENCODINGS[encoding]);
    const samples = decode(encoding, encoder.encode([1, 1.5, -1, -1.5, 1e300, -Infinity, NaN, 0.25]));
    expect(samples.map((value) => Math.round(4 * value))).toEqual([4, 4, -4, -4, 4, -4, 0, 1]);
    expect(encoder.levels).toEqual({ clipped: 5, gaps: 1, peak: Infinity });
  },
);

test('integers round to nearest, and halves to even', () => {
  const counts = [0.49, 0.51, -0.51, 0.5, 1.5, -2.5, 32767.4];
  expect(
    decode(
      's16le',
      encode(
        's16le',
        counts.map((count) => count / 32768),
      ),
      true,
    ),
  ).toEqual([0, 1, -1, 0, 2, -2, 32767]);
});

test('raw counts of an unsigned converter stay as they are', () => {
  expect(decode('u16be', Buffer.of(3, 255), true)).toEqual([1023]);
  expect(encode('u16be', [1023], { raw: true })).toEqual(Buffer.of(3, 255));
});

test('dither keeps what is smaller than one step', () => {
  const counts = decode('s16le', encode('s16le', Array(20_000).fill(0.3 / 32768), { dither: true }), true);
  expect(counts.reduce((a, b) => a + b) / counts.length).toBeCloseTo(0.3, 1);
  expect(new Set(counts)).toEqual(new Set([-1, 0, 1]));
});

test('bytes may split anywhere', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(...ENCODING_NAMES),
      fc.integer({ min: 1, max: 5 }),
      fc.integer({ min: 1, max: 300 }),
      (encoding, channels, size) => {
        const bytes = encode(encoding, noise(90 * channels));
        const decoder = new PcmDecoder(ENCODINGS[encoding], channels);
        const samples = [];
        for (let at = 0; at < bytes.length; at += size) {
          samples.push(...decoder.decode(bytes.subarray(at, at + size)));
          expect(samples.length % channels).toBe(0);
        }
        expect(samples).toEqual(decode(encoding, bytes));
      },
    ),
  );
});

test('the vector path gives the bytes and levels of the sample-by-sample path', () => {
  const oddity = fc.tuple(fc.nat(), fc.constantFrom(NaN, Infinity, 1, -1, 1 - 2 ** -16, 2 ** -16, 3 * 2 ** -24, -7));
  const signed = fc.constantFrom(...ENCODING_NAMES.filter((name) => name.startsWith('s')));
  fc.assert(
    fc.property(
      signed,
      fc.nat(10_000),
      fc.array(oddity, { maxLength: 3 }),
      fc.boolean(),
      (encoding, length, oddities, raw) => {
        const samples = noise(length + 1).map((value) => value * (raw ? 100 : 0.99));
        for (const [at, value] of oddities) samples[at % samples.length] = value;
        // Without its byte order, a format is not one for the vector path.
        const [fast, plain] = [ENCODINGS[encoding], { ...ENCODINGS[encoding], littleEndian: undefined }].map(
          (format) => {
            const [encoder, decoder] = [new PcmEncoder(format, { raw }), new PcmDecoder(format, 1, raw)];
            const bytes = encoder.encode(samples);
            return [bytes.toString('hex'), encoder.levels, decoder.decode(bytes).join(), decoder.peak];
          },
        );
        expect(fast).toEqual(plain);
      },
    ),
  );
});

test.each(['s16le', 's16be', 's24le', 's32be'])(
  "%s is the same in the converter's room as sample by sample",
  (name) => {
    const { room, giveBack } = borrowRoom();
    onTestFinished(giveBack);
    const [fast, plain] = [ENCODINGS[name], { ...ENCODINGS[name], littleEndian: undefined }].map((format) => {
      const [encoder, decoder] = [new PcmEncoder(format), new PcmDecoder(format, 1)];
      const results = [100, 140_003, room.length, room.length + 1].flatMap((length) => {
        const block = decoder.decode(new PcmEncoder(format).encode(noise(length).map((value) => value / 2)), room);
        expect(block.buffer === room.buffer).toBe(length <= room.length);
        [block[7], block[length >> 1], block[length - 20]] = [1.5, -3, NaN];
        return [block, block.subarray(5)].map((part) => digest(encoder.encode(part)));
      });
      return { results, levels: encoder.levels, peak: decoder.peak };
    });
    expect(fast).toEqual(plain);
    expect(fast.levels).toEqual({ peak: 3, clipped: 16, gaps: 8 });
  },
);

describe('readers share one room', () => {
  const reading = (pieces) => decodeAll(pieces, new PcmDecoder(ENCODINGS.s8, 1, true), []);
  const constant = (count) => reading([Buffer.alloc(32, count)]);

  test('two at once keep their own samples', async () => {
    const readers = [constant(1), constant(2)];
    const blocks = await Promise.all(readers.map((reader) => reader.next()));
    expect(blocks.map(({ value }) => [...value])).toEqual([Array(32).fill(1), Array(32).fill(2)]);
    for (const reader of readers) await reader.return();
  });

  test.each([
    ['has ended', () => Readable.from(constant(1)).toArray()],
    ['is left', (reader = constant(1)) => reader.next().then(() => reader.return())],
    ['has failed', () => expect(reading(new Readable().destroy(new Error('gone'))).next()).rejects.toThrow('gone')],
  ])('it is free again when one %s', async (_, read) => {
    await read();
    const loan = borrowRoom();
    expect(loan).toBeDefined();
    loan.giveBack();
  });
});
