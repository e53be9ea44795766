import fc from 'fast-check';
import { concat, from, lastValueFrom, NEVER, of, take, throwError, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { decode } from 'tustin/rxjs';

const S16 = { encoding: 's16be', channels: 2, sampleRate: 100, raw: true };
const blocksOf = (chunks, options) => lastValueFrom(from(chunks).pipe(decode(options), toArray()));
const samplesOf = async (chunks, options) => (await blocksOf(chunks, options)).flatMap(({ samples }) => [...samples]);

test.each([
  [S16, [0, 1, 255, 254, 1, 0, 0, 4], [1, -2, 256, 4]],
  [{ ...S16, sync: [0xaa] }, [7, 0xaa, 0, 1, 255, 254, 0xaa, 1, 0, 0, 4], [1, -2, 256, 4]],
  [{ encoding: 'text', sampleRate: 100 }, [...Buffer.from('\ufeff1,-2\r\n256,4')], [1, -2, 256, 4]],
])('%j may split anywhere', (options, bytes, wanted) =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.nat(bytes.length), { maxLength: 6 }), async (cuts) => {
      const edges = [0, ...cuts.toSorted((a, b) => a - b), bytes.length];
      const chunks = edges.slice(1).map((end, at) => Uint8Array.from(bytes.slice(edges[at], end)));
      expect(await samplesOf(chunks, options)).toEqual(wanted);
    }),
  ),
);

test('it takes a buffer, any view of one, and for text a string', async () => {
  const { buffer } = Uint8Array.of(0, 1, 0, 2, 0, 3);
  expect(await samplesOf([buffer, new DataView(buffer, 2, 2)], S16)).toEqual([1, 2, 3, 2]);
  expect(await blocksOf(['1,2\n3', ',4\n'], { encoding: 'text', sampleRate: 5 })).toEqual([
    { samples: Float64Array.of(1, 2, 3, 4), channels: 2, sampleRate: 5 },
  ]);
});

test.each([
  [new Blob(['a']), 'binaryType'],
  ['1,2', 'set encoding to "text"'],
  [{ data: new ArrayBuffer(4) }, 'its data'],
])('%o is refused with a cure', (chunk, cure) => expect(blocksOf([chunk], S16)).rejects.toThrow(cure));

test('each subscription starts afresh, and half a frame at the end brings a warning', async () => {
  const warnings = [];
  const blocks = of(Uint8Array.of(0, 1, 0, 2, 9)).pipe(decode({ ...S16, onWarning: (text) => warnings.push(text) }));
  const both = await lastValueFrom(concat(blocks, blocks).pipe(toArray()));
  expect(both.flatMap(({ samples }) => [...samples])).toEqual([1, 2, 1, 2]);
  expect(warnings).toEqual([expect.stringContaining('last 1 byte'), warnings[0]]);
});

test('a bad option shows before any bytes, an error passes, and a block comes before the end', async () => {
  await expect(blocksOf(NEVER, { encoding: 's16le' })).rejects.toThrow('sampleRate');
  await expect(
    blocksOf(
      throwError(() => new Error('unplugged')),
      S16,
    ),
  ).rejects.toThrow('unplugged');
  const endless = concat(of(new Uint8Array(4)), NEVER).pipe(decode(S16), take(1));
  expect((await lastValueFrom(endless)).samples).toHaveLength(2);
});
