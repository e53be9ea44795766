// Keeps a partition's latest checkpoint in a stream, in pieces that fit into a message.
import type { Connection } from './connection.js';
import { lastOn } from './streams.js';
import type { PartitionStream } from './subjects.js';

const PIECE_BYTES = 2 ** 19;

/**
 * The pieces are consecutive messages, and an `end` message after them says where they start. Until that is stored, the
 * previous checkpoint counts.
 */
export class CheckpointStore {
  /** The stream's last message, as far as this worker knows. If another worker has written since, a save fails. */
  private last = 0;

  constructor(
    private readonly connection: Connection,
    private readonly target: PartitionStream,
  ) {}

  async load(): Promise<Buffer | undefined> {
    const { stream, prefix } = this.target;
    const { streams } = this.connection.manager;
    const { stored: end, last } = await lastOn(this.connection, stream, `${prefix}end`);
    this.last = last;
    if (!end) return undefined;
    const pieces: Uint8Array[] = [];
    for (let seq = end.json<{ first: number }>().first; seq < end.seq; seq++) {
      const piece = await streams.getMessage(stream, { seq });
      if (!piece) throw new Error(`The checkpoint in ${stream} lacks a piece`);
      pieces.push(piece.data);
    }
    return Buffer.concat(pieces);
  }

  async save(bytes: Buffer): Promise<void> {
    const first = this.last + 1;
    await this.connection.quota.within(bytes.length, async () => {
      for (let at = 0; at < bytes.length; at += PIECE_BYTES)
        await this.append('piece', bytes.subarray(at, at + PIECE_BYTES));
      await this.append('end', JSON.stringify({ first }));
    });
    if (first > 1) await this.connection.manager.streams.purge(this.target.stream, { seq: first });
  }

  private async append(kind: string, data: Uint8Array | string): Promise<void> {
    const expect = { lastSequence: this.last };
    this.last = (await this.connection.manager.jetstream().publish(this.target.prefix + kind, data, { expect })).seq;
  }
}
