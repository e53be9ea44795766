// A log is handled as "narrow" text: one character for each byte, with UTF-16 turned into UTF-8 first. Delimiters and
// digits are ASCII in every code page, so whatever is not understood goes back out as the bytes that came in.
import type { ByteSource } from '../source.js';
import { decodeNarrow, type TextEncoding } from '../text-encoding.js';

const PIECE_BYTES = 2 ** 16;

/** The text after the byte-order mark, as narrow bytes. Each piece is the caller's to keep. */
export async function* narrowPieces(source: ByteSource, { name, mark }: TextEncoding): AsyncGenerator<Buffer> {
  const decoder = name === 'bytes' ? undefined : new TextDecoder(name.replace('16', '-16'), { ignoreBOM: true });
  for await (const piece of source.pieces(mark.length, Infinity, PIECE_BYTES)) {
    yield decoder ? Buffer.from(decoder.decode(piece, { stream: true })) : Buffer.from(piece);
  }
}

/** Whole lines of narrow text, in the file's own encoding. */
export function widen(narrow: string, { name }: TextEncoding): Buffer {
  const bytes = Buffer.from(narrow, 'latin1');
  if (name === 'bytes') return bytes;
  const wide = Buffer.from(bytes.toString(), 'utf16le');
  return name === 'utf16le' ? wide : wide.swap16();
}

/** What a cell says, for matching and for messages. */
export function readable(narrow: string): string {
  return (
    /[\x80-\xff]/.test(narrow)
      ? decodeNarrow(Buffer.from(narrow, 'latin1')).normalize('NFKC').replaceAll('−', '-')
      : narrow
  ).trim();
}
