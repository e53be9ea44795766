// Builds and takes apart WAV files by hand, without the code under test.

/** Unsigned numbers of given widths: pack([2, 4], [1, 8000]). */
export function pack(widths, values, big = false) {
  return Buffer.concat(
    values.map((value, at) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
      const own = bytes.subarray(0, widths[at] ?? widths);
      return big ? own.reverse() : own;
    }),
  );
}

export function chunk(id, content, { size, pad = true, big = false } = {}) {
  const body = Buffer.from(content);
  return Buffer.concat([
    Buffer.from(id),
    pack(4, [size ?? body.length], big),
    body,
    Buffer.alloc(pad ? body.length % 2 : 0),
  ]);
}

export function riff(chunks, { id = 'RIFF', size } = {}) {
  return chunk(id, Buffer.concat([Buffer.from('WAVE'), ...chunks]), { size, pad: false, big: id === 'RIFX' });
}

export function fmt({ tag = 1, channels = 1, rate = 8000, bits = 16, align, mask, extra = [], big = false } = {}) {
  align ??= channels * Math.ceil(bits / 8);
  const common = pack(
    [2, 2, 4, 4, 2, 2],
    [mask === undefined ? tag : 0xfffe, channels, rate, rate * align, align, bits],
    big,
  );
  const extensible =
    mask === undefined
      ? []
      : [pack([2, 2, 4, 4], [22, bits, mask, tag], big), Buffer.from('00001000800000aa00389b71', 'hex')];
  return chunk('fmt ', Buffer.concat([common, ...extensible, Buffer.from(extra)]), { big });
}

export const floats = (samples, Kind = Float64Array) => Buffer.from(Kind.from(samples).buffer);

export const floatWav = (samples, format = {}, others = []) =>
  riff([fmt({ tag: 3, bits: 64, ...format }), ...others, chunk('data', floats(samples))]);

export const pcm16Wav = (counts, format = {}) => riff([fmt(format), chunk('data', floats(counts, Int16Array))]);

/** The chunks of a well-formed little-endian file, by id. It throws if the sizes do not add up. */
export function chunksOf(file) {
  if (file.readUInt32LE(4) + 8 !== file.length) throw new Error('wrong RIFF size');
  const chunks = {};
  for (let at = 12; at !== file.length;) {
    const size = file.readUInt32LE(at + 4);
    chunks[file.toString('latin1', at, at + 4)] = file.subarray(at + 8, at + 8 + size);
    at += 8 + size + (size % 2);
  }
  return chunks;
}

export const samplesOf = (file, Kind = Float64Array) => new Kind(new Uint8Array(chunksOf(file).data).buffer);
