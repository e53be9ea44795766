// The RIFF container as real writers leave it, which is often not as its specification has it.
import { TustinError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { viewOf } from '../pcm.js';
import type { ByteSource } from '../source.js';

export interface Chunk {
  id: string;
  body: Buffer;
}

export interface Container {
  /** False for RIFX. */
  littleEndian: boolean;
  /** Every chunk but the audio and padding, by the side of the audio that it stands on. */
  before: Chunk[];
  after: Chunk[];
  dataStart: number;
  /** Infinity for a pipe that does not say. */
  dataBytes: number;
  warnings: string[];
}

export const badWav = (problem: string): TustinError => new TustinError('BAD_FILE', 'file', problem);

export const CHUNK_HEADER_BYTES = 8;
export const UNKNOWN_SIZE = 0xffffffff;

/** Writers that cannot go back to fill in a size put one near 2 or 4 GiB. */
const isPlaceholder = (size: number): boolean =>
  Math.abs(size - 2 ** 31) <= 2 ** 16 || (size > 2 ** 32 - 2 ** 16 && size <= UNKNOWN_SIZE);

const PADDING_IDS = ['JUNK', 'junk', 'PAD ', 'FLLR'];

const OTHER_FORMATS: [RegExp, string][] = [
  [/^fLaC/, 'FLAC'],
  [/^OggS/, 'Ogg'],
  [/^(ID3|\xff[\xf2\xf3\xfa\xfb])/, 'MP3'],
  [/^FORM/, 'AIFF'],
  [/^riff/, 'Wave64'],
  [/^caff/, 'CAF'],
  [/^.{4}ftyp/s, 'MP4'],
];

export const WAV_SIGNATURE = /^(RIFF|RIFX|RF64|BW64)/;

function checkSignature(head: Buffer): void {
  const text = head.toString('latin1');
  if (WAV_SIGNATURE.test(text) && text.endsWith('WAVE')) return;
  if (head.length === 0) throw badWav('The file is empty.');
  const other = OTHER_FORMATS.find(([signature]) => signature.test(text))?.[1];
  if (other) throw badWav(`This is not a WAV file but ${other}. Convert it first, with SoX or ffmpeg for instance.`);
  throw badWav('This is not a WAV file: it does not start with a RIFF WAVE header.');
}

export async function readContainer(source: ByteSource): Promise<Container> {
  const head = await source.read(0, 12);
  checkSignature(head);
  return new ChunkWalker(source, head.toString('latin1', 0, 4) !== 'RIFX').walk();
}

interface ChunkHeader {
  id: string;
  size: number;
}

class ChunkWalker {
  private readonly end: number;
  private readonly chunks: Chunk[] = [];
  private readonly warnings: string[] = [];
  private metadataBytes = 0;

  constructor(
    private readonly source: ByteSource,
    private readonly littleEndian: boolean,
  ) {
    this.end = source.size ?? Infinity;
  }

  async walk(): Promise<Container> {
    let audio: Pick<Container, 'before' | 'dataStart' | 'dataBytes'> | undefined;
    let position = 12;
    for (let count = 0, header = await this.headerAt(position); header; header = await this.headerAt(position)) {
      if (++count > LIMITS.wavChunks) {
        throw new TustinError('LIMIT_EXCEEDED', 'file', `The file is past the limit of ${LIMITS.wavChunks} chunks.`);
      }
      const start = position + CHUNK_HEADER_BYTES;
      let { size } = header;
      if (header.id === 'data' && !audio) {
        size = await this.audioSize(start, size);
        audio = { before: this.chunks.splice(0), dataStart: start, dataBytes: size };
        // What follows the audio in a pipe comes too late to be of use.
        if (this.end === Infinity) break;
      } else if (start + size > this.end) break;
      else if (!PADDING_IDS.includes(header.id)) await this.keep(header, start);
      position = await this.skipPad(start + size, size);
    }
    if (!audio) throw badWav('The WAV file has no data chunk: it is cut short or damaged before the audio starts.');
    if (Number.isFinite(this.end)) await this.noteLeftovers(position);
    return { littleEndian: this.littleEndian, ...audio, after: this.chunks, warnings: this.warnings };
  }

  private parseHeader(bytes: Buffer): ChunkHeader | undefined {
    const id = bytes.toString('latin1', 0, 4);
    if (bytes.length < CHUNK_HEADER_BYTES || !/^[\w][ -~]{3}$/.test(id)) return undefined;
    return { id, size: viewOf(bytes).getUint32(4, this.littleEndian) };
  }

  private async headerAt(position: number): Promise<ChunkHeader | undefined> {
    return this.parseHeader(await this.source.read(position, CHUNK_HEADER_BYTES));
  }

  /** Whether a whole chunk starts here, as opposed to audio or a pad byte that happens to read as a name. */
  private async isChunkAt(position: number): Promise<boolean> {
    const header = await this.headerAt(position);
    if (!header) return false;
    return (
      header.id === 'data' || position + CHUNK_HEADER_BYTES + header.size <= Math.min(this.end, position + 2 ** 28)
    );
  }

  /** A chunk of odd size should be followed by a pad byte, which some writers leave out. */
  private async skipPad(end: number, size: number): Promise<number> {
    if (size % 2 === 0) return end;
    const next = (await this.source.read(end, 5)).toString('latin1');
    if (['data', 'fmt '].includes(next.slice(1))) return end + 1;
    return (await this.isChunkAt(end)) ? end : end + 1;
  }

  private async keep({ id, size }: ChunkHeader, start: number): Promise<void> {
    this.metadataBytes += size;
    if (this.metadataBytes > LIMITS.metadataBytes) {
      const problem = `With its "${id}" chunk, the file has more than the limit of ${LIMITS.metadataBytes / 2 ** 20} MiB`;
      throw new TustinError('LIMIT_EXCEEDED', 'file', `${problem} of metadata.`);
    }
    this.chunks.push({ id, body: await this.source.read(start, size) });
  }

  /** How many bytes of audio there really are. */
  private async audioSize(start: number, stated: number): Promise<number> {
    const ds64 = this.chunks.find(({ id, body }) => id === 'ds64' && body.length >= 16);
    const longSize = ds64 && stated === UNKNOWN_SIZE ? Number(ds64.body.readBigUInt64LE(8)) : undefined;
    const size = longSize ?? stated;
    const isUnfinished = size === 0 || (longSize === undefined ? isPlaceholder(size) : size >= 2 ** 53);
    if (this.end === Infinity) return isUnfinished ? Infinity : size;

    const available = this.end - start;
    if (size > available) {
      if (!isUnfinished) {
        this.warnings.push(
          `The file is cut short: it has ${available} of the ${size} bytes of audio that it announces.`,
        );
      }
      return available;
    }
    const endsWell = async (length: number): Promise<boolean> =>
      available - length <= length % 2 || this.isChunkAt(await this.skipPad(start + length, length));
    if (await endsWell(size)) return size;
    // Past 4 GiB, a writer that knows no RF64 lets the size wrap round.
    const unwrapped = size + 2 ** 32 * Math.floor((available - size) / 2 ** 32);
    if (unwrapped > size && (await endsWell(unwrapped))) return unwrapped;
    return isUnfinished ? available : size;
  }

  private async noteLeftovers(position: number): Promise<void> {
    const left = this.end - position;
    if (left < CHUNK_HEADER_BYTES) return;
    const isZeroPadding = left <= 4096 && (await this.source.read(position, left)).every((byte) => byte === 0);
    if (!isZeroPadding) this.warnings.push(`The last ${left} bytes belong to no whole chunk, and are left out.`);
  }
}
