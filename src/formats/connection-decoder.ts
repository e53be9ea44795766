import { type Block, joinBlocks } from './block.js';
import { BlockDecoder, type ByteFormat } from './block-decoder.js';
import { ENCODINGS } from './encodings.js';
import { LinePieces } from './line-pieces.js';

type Warn = (message: string) => void;

const layoutOf = ({ encoding, channels, raw, sync }: ByteFormat): string =>
  JSON.stringify([encoding, channels, raw, sync]);

/** Decodes the messages of one connection, and stays in step with it if the format is edited while it runs. */
export class ConnectionDecoder {
  private decoder!: BlockDecoder;
  private pieces: LinePieces | undefined;
  private bytesSoFar = 0;
  /** The bytes of the unfinished frame. */
  private tail: Uint8Array = new Uint8Array(0);
  /** What has to come before the next bytes, and how many of those belong to a frame that cannot be completed. */
  private carried: Uint8Array | undefined;
  private toSkip = 0;

  /** @param joinedLate Whether the first line of text may be only the end of one. */
  constructor(
    private format: ByteFormat,
    private warn: Warn,
    private readonly joinedLate: boolean,
  ) {
    this.start();
  }

  /** Whether `push` may give frames after {@link FIRST_LINE_MS} with no further bytes. */
  get isInDoubt(): boolean {
    return !!this.pieces?.isInDoubt;
  }

  reformat(layout: Omit<ByteFormat, 'sampleRate'>, warn: Warn): void {
    const format = { ...layout, sampleRate: this.format.sampleRate };
    const isSame = layoutOf(format) === layoutOf(this.format);
    [this.format, this.warn] = [format, warn];
    if (isSame) return;
    this.carried = Buffer.concat([this.carried ?? this.tail, this.pieces?.flush() ?? Buffer.alloc(0)]);
    this.start();
    const { encoding, channels = 1, sync } = format;
    if (encoding === 'text' || sync) return;
    // Bare frames are counted from the start of the connection.
    const frameBytes = channels * ENCODINGS[encoding].bytes;
    const begun = this.bytesSoFar % frameBytes;
    if (begun > this.carried.length) [this.carried, this.toSkip] = [undefined, frameBytes - begun];
    else this.carried = this.carried.subarray(this.carried.length - begun);
  }

  push(given: Uint8Array): Block | undefined {
    this.bytesSoFar += given.length;
    const bytes = this.carried ? Buffer.concat([this.carried, given]) : given.subarray(this.toSkip);
    [this.carried, this.toSkip] = [undefined, Math.max(0, this.toSkip - given.length)];
    return this.decode(this.pieces?.push(bytes) ?? bytes);
  }

  /** Takes the last bytes of a datagram or a file. What comes next starts a new frame. */
  end(bytes: Uint8Array): Block | undefined {
    const rest = this.pieces?.flush();
    const block = joinBlocks(this.decode(rest?.length ? Buffer.concat([rest, bytes]) : bytes), this.decoder.end());
    [this.bytesSoFar, this.tail, this.carried, this.toSkip] = [0, new Uint8Array(0), undefined, 0];
    return block;
  }

  private start(): void {
    const { format } = this;
    this.decoder = new BlockDecoder(format, (text) => this.warn(text), this.joinedLate);
    this.pieces = format.encoding === 'text' ? new LinePieces(format.channels) : undefined;
    [this.tail, this.toSkip] = [new Uint8Array(0), 0];
  }

  private decode(bytes: Uint8Array): Block | undefined {
    const block = this.decoder.push(bytes);
    const { pendingBytes } = this.decoder;
    const recent = pendingBytes > bytes.length ? Buffer.concat([this.tail, bytes]) : bytes;
    // A copy, since the sender may reuse its buffer.
    this.tail = new Uint8Array(recent.subarray(recent.length - pendingBytes));
    return block;
  }
}
