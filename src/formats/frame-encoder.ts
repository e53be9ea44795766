import type { FloatArray } from '../cascade/samples.js';
import type { ByteFormat } from './block-decoder.js';
import { ENCODINGS } from './encodings.js';
import { PcmEncoder } from './pcm.js';

/** The reverse of `BlockDecoder`. */
export function encodeFrames(
  samples: FloatArray,
  channels: number,
  { encoding, raw, sync }: Omit<ByteFormat, 'sampleRate'>,
): { bytes: Buffer; clipped: number } {
  const eachFrame = <Item>(make: (frame: number) => Item): Item[] =>
    Array.from({ length: samples.length / channels }, (_, frame) => make(frame));
  if (encoding === 'text') {
    const lines = eachFrame((frame) => `${samples.subarray(frame * channels, (frame + 1) * channels).join()}\n`);
    return { bytes: Buffer.from(lines.join('')), clipped: 0 };
  }
  const encoder = new PcmEncoder(ENCODINGS[encoding], { raw });
  const bytes = encoder.encode(samples);
  const size = channels * encoder.format.bytes;
  const marked = sync && eachFrame((frame) => [Buffer.from(sync), bytes.subarray(frame * size, (frame + 1) * size)]);
  return { bytes: marked ? Buffer.concat(marked.flat()) : bytes, clipped: encoder.levels.clipped };
}
