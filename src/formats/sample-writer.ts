import type { Samples } from '../cascade/samples.js';
import type { PcmEncoder } from './pcm.js';
import type { ByteSink } from './sink.js';

/** Encodes samples into a sink. It encodes one block while the one before is being written. */
export class SampleWriter {
  bytesWritten = 0;
  private readonly buffers = [Buffer.alloc(0), Buffer.alloc(0)];
  private writing = Promise.resolve();

  constructor(
    protected readonly sink: ByteSink,
    readonly encoder: PcmEncoder,
  ) {}

  /** Has read `samples` by the time it returns. Wait for the promise before the next call. */
  async write(samples: Samples): Promise<void> {
    const length = samples.length * this.encoder.format.bytes;
    if (length === 0) return;
    if (this.buffers.reverse()[0].length < length) this.buffers[0] = Buffer.allocUnsafeSlow(length);
    const bytes = this.encoder.encode(samples, this.buffers[0]);
    await this.writing;
    this.bytesWritten += length;
    this.writing = this.sink.write(bytes);
    // A failure surfaces at the next write, or at the end.
    this.writing.catch(() => undefined);
  }

  /** Resolves when all that was given is in the sink. */
  drain(): Promise<void> {
    return this.writing;
  }

  async finish(): Promise<void> {
    await this.drain();
    await this.sink.commit();
  }

  async abort(): Promise<void> {
    await this.drain().catch(() => undefined);
    await this.sink.abort();
  }
}
