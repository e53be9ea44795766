import type { Decoder } from '../pcm.js';
import { viewOf } from '../pcm.js';
import { borrowRoom } from '../simd/converter.js';
import type { ByteSource } from '../source.js';
import { readCoding, type WavFormat } from './format-chunk.js';
import type { Metadata } from './metadata.js';
import { badWav, readContainer } from './riff.js';

/** A signal that can be read, from a WAV file or from raw bytes. */
export interface SignalReader {
  /** Unknown for a pipe that does not say. */
  readonly frames: number | undefined;
  /** The largest magnitude of the latest pass through the samples. */
  peak(): number;
  /** Grows as the audio is read. */
  readonly warnings: string[];
  /**
   * Runs of whole frames, none empty and of about `blockFrames` at most. Each is valid until the next is asked for,
   * or the loop is left.
   *
   * @param firstFrame For a file only. Compressed audio starts at the start of that frame's block.
   */
  samples(blockFrames: number, firstFrame?: number): AsyncIterable<Float64Array>;
}

export interface WavReader extends SignalReader {
  readonly format: WavFormat;
  readonly metadata: Metadata;
}

const PEEK_BYTES = 65536;

/** Reads the header of a WAV file. The caller keeps the source, and closes it. */
export async function readWav(source: ByteSource): Promise<WavReader> {
  const { littleEndian, before, after, dataStart, dataBytes, warnings } = await readContainer(source);
  const find = (wanted: string): Buffer | undefined => [...before, ...after].find(({ id }) => id === wanted)?.body;
  const fmt = find('fmt ');
  if (!fmt) {
    const inPipe = source.size === undefined ? ' before its audio, where a pipe needs it' : '';
    throw badWav(`The WAV file has no fmt chunk${inPipe}, so its samples cannot be read.`);
  }
  const coding = await readCoding(fmt, littleEndian, () => source.read(dataStart, Math.min(dataBytes, PEEK_BYTES)));
  warnings.push(...coding.warnings);

  let frames = Number.isFinite(dataBytes) ? coding.framesIn(dataBytes) : undefined;
  const blockFrames = coding.framesIn(coding.blockBytes);
  const fact = find('fact');
  if (frames !== undefined && coding.isCompressed && fact && fact.length >= 4) {
    // The last block is filled up with padding. A count that is further off than that is simply wrong.
    const stated = viewOf(fact).getUint32(0, littleEndian);
    if (stated <= frames && stated > frames - blockFrames) frames = stated;
  }

  let decoder = coding.createDecoder();
  return {
    peak: () => decoder.peak,
    format: coding.format,
    metadata: { littleEndian, before, after },
    frames,
    warnings,
    async *samples(wanted, firstFrame = 0) {
      const { channels } = coding.format;
      // The pass before may have ended inside a frame.
      decoder = coding.createDecoder();
      const skipped = Math.floor(firstFrame / blockFrames);
      const pieces = source.pieces(
        dataStart + skipped * coding.blockBytes,
        dataBytes - skipped * coding.blockBytes,
        Math.max(1, Math.floor(wanted / blockFrames)) * coding.blockBytes,
      );
      let left = ((frames ?? Infinity) - skipped * blockFrames) * channels;
      // A writer that did not know its size may still have added a pad byte, so one stray byte is no news.
      for await (const samples of decodeAll(pieces, decoder, warnings, 1)) {
        if (left > 0) yield samples.subarray(0, Math.min(left, samples.length));
        left -= samples.length;
      }
      if (left > 0 && left < Infinity)
        warnings.push(`The audio is cut short: its last ${left / channels} frames are missing.`);
    },
  };
}

/** Decodes to the end, and warns if more than `strayBytes` are left over. */
export async function* decodeAll(
  pieces: AsyncIterable<Uint8Array>,
  decoder: Decoder,
  warnings: string[],
  strayBytes = 0,
): AsyncIterable<Float64Array> {
  const loan = borrowRoom();
  try {
    for await (const piece of pieces) {
      const samples = decoder.decode(piece, loan?.room);
      if (samples.length > 0) yield samples;
    }
  } finally {
    loan?.giveBack();
  }
  const last = decoder.finish();
  if (last.length > 0) yield last;
  if (decoder.pendingBytes > strayBytes) warnings.push('The audio ends inside a frame, which is left out.');
}
