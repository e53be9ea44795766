import { fromAlaw, fromMulaw, toAlaw, toMulaw } from './g711.js';

/** How one sample is stored. */
export interface SampleFormat {
  readonly kind: 'integer' | 'float' | 'alaw' | 'mulaw';
  readonly bytes: number;
  /** The count that stands for 1.0. */
  readonly fullScale: number;
  /** The count that stands for 0: half the range for unsigned integers. */
  readonly zero: number;
  /** Present only for plain signed integers of up to four bytes, which the vector path converts. */
  readonly littleEndian?: boolean;
  read(view: DataView, at: number): number;
  write(view: DataView, at: number, count: number): void;
}

type Access = Pick<SampleFormat, 'read' | 'write'>;

/** Any width, byte by byte. Past 53 bits the lowest ones are lost, as float64 has no room for them. */
function bytewise(bytes: number, signed: boolean, little: boolean): Access {
  const place = (at: number, significance: number): number => at + (little ? significance : bytes - 1 - significance);
  return {
    read(view, at) {
      const top = place(at, bytes - 1);
      let count = signed ? view.getInt8(top) : view.getUint8(top);
      for (let byte = bytes - 2; byte >= 0; byte--) count = count * 256 + view.getUint8(place(at, byte));
      return count;
    },
    write(view, at, count) {
      for (let byte = 0; byte < bytes; byte++, count = Math.floor(count / 256)) view.setUint8(place(at, byte), count);
    },
  };
}

/** The common widths, without the loop. */
function signedAccess(bytes: number, little: boolean): Access | undefined {
  if (bytes === 2) return { read: (v, at) => v.getInt16(at, little), write: (v, at, n) => v.setInt16(at, n, little) };
  if (bytes === 4) return { read: (v, at) => v.getInt32(at, little), write: (v, at, n) => v.setInt32(at, n, little) };
  if (bytes !== 3 || !little) return undefined;
  return {
    read: (view, at) => (view.getInt8(at + 2) << 16) | view.getUint16(at, true),
    write(view, at, count) {
      view.setUint16(at, count, true);
      view.setInt8(at + 2, count >> 16);
    },
  };
}

export function integerFormat(bytes: number, signed: boolean, little: boolean): SampleFormat {
  const fullScale = 2 ** (8 * bytes - 1);
  const access = (signed ? signedAccess(bytes, little) : undefined) ?? bytewise(bytes, signed, little);
  return {
    kind: 'integer',
    bytes,
    fullScale,
    zero: signed ? 0 : fullScale,
    littleEndian: signed && bytes <= 4 ? little : undefined,
    ...access,
  };
}

export function floatFormat(bytes: number, little: boolean): SampleFormat {
  const access: Access =
    bytes === 4
      ? { read: (v, at) => v.getFloat32(at, little), write: (v, at, x) => v.setFloat32(at, x, little) }
      : { read: (v, at) => v.getFloat64(at, little), write: (v, at, x) => v.setFloat64(at, x, little) };
  return { kind: 'float', bytes, fullScale: 1, zero: 0, ...access };
}

function compandedFormat(kind: 'alaw' | 'mulaw', expand: typeof fromAlaw, compress: typeof toAlaw): SampleFormat {
  const read: Access['read'] = (view, at) => expand(view.getUint8(at));
  return { kind, bytes: 1, fullScale: 2 ** 15, zero: 0, read, write: (view, at, n) => view.setUint8(at, compress(n)) };
}

/** ffmpeg's names for raw samples. */
export type Encoding =
  'u8' | 's8' | `${'s' | 'u'}${16 | 24 | 32 | 64}${'le' | 'be'}` | `f${32 | 64}${'le' | 'be'}` | 'alaw' | 'mulaw';

function inBothOrders(name: string, format: (little: boolean) => SampleFormat): [string, SampleFormat][] {
  return [
    [`${name}le`, format(true)],
    [`${name}be`, format(false)],
  ];
}

export const ENCODINGS = Object.fromEntries([
  ['u8', integerFormat(1, false, true)],
  ['s8', integerFormat(1, true, true)],
  ...[16, 24, 32, 64].flatMap((bits) => [
    ...inBothOrders(`s${bits}`, (little) => integerFormat(bits / 8, true, little)),
    ...inBothOrders(`u${bits}`, (little) => integerFormat(bits / 8, false, little)),
  ]),
  ...[32, 64].flatMap((bits) => inBothOrders(`f${bits}`, (little) => floatFormat(bits / 8, little))),
  ['alaw', compandedFormat('alaw', fromAlaw, toAlaw)],
  ['mulaw', compandedFormat('mulaw', fromMulaw, toMulaw)],
]) as Record<Encoding, SampleFormat>;

export const ENCODING_NAMES = Object.keys(ENCODINGS) as Encoding[];
