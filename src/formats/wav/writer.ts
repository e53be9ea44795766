import { invalid } from '../../base/error.js';
import { ENCODINGS } from '../encodings.js';
import { PcmEncoder } from '../pcm.js';
import { SampleWriter } from '../sample-writer.js';
import type { ByteSink } from '../sink.js';
import { type WavFormat, writeFmt } from './format-chunk.js';
import type { Metadata } from './metadata.js';
import { type Chunk, CHUNK_HEADER_BYTES, UNKNOWN_SIZE } from './riff.js';

export interface WavWriterOptions {
  /** The most frames that will be written, if that is known. */
  frames?: number;
  metadata?: Pick<Metadata, 'before' | 'after'>;
  dither?: boolean;
}

const DS64_BYTES = 28;

function chunkHeader(id: string, size: number): Buffer {
  const header = Buffer.alloc(CHUNK_HEADER_BYTES, id, 'latin1');
  header.writeUInt32LE(size, 4);
  return header;
}

const padding = (size: number): Buffer => Buffer.alloc(size % 2);

function serialize(chunks: readonly Chunk[]): Buffer {
  return Buffer.concat(chunks.flatMap(({ id, body }) => [chunkHeader(id, body.length), body, padding(body.length)]));
}

/**
 * Where each chunk goes. Some readers, the `wav` package among them, lose their place at a pad byte before the audio.
 * So a chunk of odd size goes after it, or, where it has to lead, takes its pad byte inside.
 */
function arrange(before: Chunk[], after: Chunk[], canTrail: boolean): { leading: Buffer; trailing: Buffer } {
  const leads = (chunk: Chunk): boolean =>
    !canTrail || (before.includes(chunk) && (chunk.id === 'bext' || chunk.body.length % 2 === 0));
  const evened = ({ id, body }: Chunk): Chunk => ({ id, body: Buffer.concat([body, padding(body.length)]) });
  const all = [...before, ...after];
  return { leading: serialize(all.filter(leads).map(evened)), trailing: serialize(all.filter((one) => !leads(one))) };
}

function checkFormat({ sampleRate, channels, encoding, ambisonic }: WavFormat): void {
  if (ambisonic && encoding.endsWith('law')) throw invalid('encoding', encoding, 'PCM or float for Ambisonic B-format');
  if (!Number.isInteger(sampleRate) || sampleRate < 1 || sampleRate >= 2 ** 32) {
    throw invalid(
      'sampleRate',
      sampleRate,
      'a whole number of Hz in a WAV file',
      'If you decimate, choose a factor that divides the rate.',
    );
  }
  const most = Math.floor(0xffff / ENCODINGS[encoding].bytes);
  if (channels > most) throw invalid('channels', channels, `at most ${most} in a WAV file of ${encoding}`);
}

/** Streams samples into a WAV file, which becomes RF64 if it passes 4 GiB. */
export class WavWriter extends SampleWriter {
  private readonly frameBytes: number;
  private readonly leading: Buffer;
  private readonly trailing: Buffer;
  /** Whether the header keeps room for the 64-bit sizes. */
  private readonly mayBeLong: boolean;

  private constructor(
    sink: ByteSink,
    readonly format: WavFormat,
    { frames, metadata, dither }: WavWriterOptions,
  ) {
    super(sink, new PcmEncoder(ENCODINGS[format.encoding], { dither }));
    this.frameBytes = format.channels * this.encoder.format.bytes;
    const { leading, trailing } = arrange(metadata?.before ?? [], metadata?.after ?? [], !!sink.rewriteStart);
    [this.leading, this.trailing] = [leading, trailing];
    const mostBytes =
      (frames ?? (sink.rewriteStart ? Infinity : 0)) * this.frameBytes + leading.length + trailing.length;
    this.mayBeLong = mostBytes > UNKNOWN_SIZE - 2 ** 17;
  }

  /** Writes the header. If that fails, the sink is aborted. */
  static async open(sink: ByteSink, format: WavFormat, options: WavWriterOptions = {}): Promise<WavWriter> {
    try {
      checkFormat(format);
      const writer = new WavWriter(sink, format, options);
      await sink.write(writer.header(options.frames));
      return writer;
    } catch (error) {
      await sink.abort();
      throw error;
    }
  }

  get frames(): number {
    return this.bytesWritten / this.frameBytes;
  }

  override async finish(): Promise<void> {
    await this.drain();
    // In a pipe, where the size may be unknown, a pad byte would be taken for audio.
    if (this.sink.rewriteStart) {
      await this.sink.write(Buffer.concat([padding(this.bytesWritten), this.trailing]));
      await this.sink.rewriteStart(this.header(this.frames));
    }
    await super.finish();
  }

  /** Equally long for any number of frames, so that it can be written over. */
  private header(frames: number | undefined): Buffer {
    const ds64 = Buffer.alloc(DS64_BYTES);
    const fact = Buffer.alloc(4);
    fact.writeUInt32LE(Math.min(frames ?? 0, UNKNOWN_SIZE));
    const chunks = [
      { id: 'fmt ', body: writeFmt(this.format) },
      ...(this.mayBeLong ? [{ id: 'JUNK', body: ds64 }] : []),
      ...(this.encoder.format.kind === 'integer' ? [] : [{ id: 'fact', body: fact }]),
    ];
    const dataBytes = (frames ?? 0) * this.frameBytes;
    const otherBytes = serialize(chunks).length + this.leading.length + this.trailing.length;
    const riffBytes = 'WAVE'.length + otherBytes + CHUNK_HEADER_BYTES + dataBytes + (dataBytes % 2);

    const isLong = this.mayBeLong && riffBytes > UNKNOWN_SIZE - 2 ** 16;
    if (isLong) {
      [riffBytes, dataBytes, frames ?? 0].forEach((size, at) => ds64.writeBigUInt64LE(BigInt(size), 8 * at));
      // RF64 wants ds64 first, and simple readers of RIFF want fmt first.
      chunks.splice(0, 2, { id: 'ds64', body: ds64 }, chunks[0]);
    }
    const stated = (size: number): number => (isLong || frames === undefined ? UNKNOWN_SIZE : size);
    return Buffer.concat([
      chunkHeader(isLong ? 'RF64' : 'RIFF', stated(riffBytes)),
      Buffer.from('WAVE'),
      serialize(chunks),
      this.leading,
      chunkHeader('data', stated(dataBytes)),
    ]);
  }
}
