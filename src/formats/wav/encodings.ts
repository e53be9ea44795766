import { type Encoding, ENCODINGS } from '../encodings.js';

/** The encodings that a WAV file is written in. */
export const WAV_ENCODINGS = [
  'u8',
  's16le',
  's24le',
  's32le',
  's64le',
  'f32le',
  'f64le',
  'alaw',
  'mulaw',
] as const satisfies Encoding[];
export type WavEncoding = (typeof WAV_ENCODINGS)[number];

/** The encoding of a WAV file that holds all that `encoding` does, and that other programs open. */
export function wavEncodingFor(encoding: Encoding | undefined): WavEncoding {
  if (encoding === undefined || !Object.hasOwn(ENCODINGS, encoding)) return 'f32le';
  const { kind, bytes } = ENCODINGS[encoding];
  if (kind === 'integer') return integerEncoding(bytes);
  return kind === 'float' ? (bytes === 4 ? 'f32le' : 'f64le') : kind;
}

/** Neither SoX nor libsndfile opens integers wider than 32 bits, and float64 holds all that the filter does. */
export const integerEncoding = (bytes: number): WavEncoding =>
  (['u8', 's16le', 's24le', 's32le'] as const)[bytes - 1] ?? 'f64le';
