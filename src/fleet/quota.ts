// Keeps a worker's writes below its account's max_file. At that limit nats-server 2.9 and 2.10 refuse a message and yet
// use up its sequence number, so the expected sequence would let the next output in, and this one would be lost.
import type { JetStreamManager } from '@nats-io/jetstream';

/** Room for what devices and other workers store meanwhile: this share of the limit, up to this many bytes. */
const MARGIN_SHARE = 0.1;
const MARGIN_BYTES = 2 ** 24;

/** An account that has no limit is asked again after this long. */
const RECHECK_MS = 2000;

export class Quota {
  private writingBytes = 0;
  private unlimitedUntilMs = 0;

  constructor(private readonly manager: JetStreamManager) {}

  /** Calls `write` if the account has room for about this many bytes, and throws otherwise. */
  async within<Result>(bytes: number, write: () => Promise<Result>): Promise<Result> {
    if (performance.now() < this.unlimitedUntilMs) return write();
    this.writingBytes += bytes;
    try {
      // Writes that end during the request may be missing from its answer.
      const { writingBytes } = this;
      const { storage, limits } = await this.manager.getAccountInfo();
      const limit = limits.max_storage;
      if (limit <= 0) this.unlimitedUntilMs = performance.now() + RECHECK_MS;
      else if (storage + writingBytes > limit - Math.min(MARGIN_SHARE * limit, MARGIN_BYTES))
        throw new Error('A write would pass the resource limits of the account');
      return await write();
    } finally {
      this.writingBytes -= bytes;
    }
  }
}
