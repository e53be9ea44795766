// Writes a partition's output, each message once.
import { PubHeaders } from '@nats-io/jetstream';
import { headers } from '@nats-io/transport-node';
import type { Connection } from './connection.js';
import type { Output } from './messages.js';
import { type MqttCopies, SENT_AT_QOS_1 } from './mqtt.js';
import { stateOf } from './streams.js';
import type { PartitionStream } from './subjects.js';

/** About what the server stores with each message: the subject's prefix, the headers and its own record. */
const OVERHEAD_BYTES = 150;

/**
 * The stream takes the answer to input n only as its own message n. So any number of workers may try, in any order, and
 * none has to know whether it still holds the partition.
 */
export class FencedWriter {
  /** The last message that is known to be in the stream. */
  last = 0;
  private isInDoubt = true;

  constructor(
    private readonly connection: Connection,
    readonly target: PartitionStream,
    private readonly mqtt?: MqttCopies,
  ) {}

  async refresh(): Promise<void> {
    this.last = (await stateOf(this.connection, this.target.stream)).last_seq;
    this.isInDoubt = false;
  }

  /**
   * A failed write may be retried. Returns false if the stream lacks messages from before these.
   *
   * @param outputs With consecutive sequence numbers.
   */
  async write(outputs: readonly Output[]): Promise<boolean> {
    const wasInDoubt = this.isInDoubt;
    if (wasInDoubt) await this.refresh();
    const due = outputs.filter(({ sequence }) => sequence > this.last);
    if (due.length > 0 && due[0].sequence > this.last + 1) return false;
    // After a failure one message goes alone: its refusal gives the cause, and any behind it would be out of order.
    if (wasInDoubt) await this.append(due.splice(0, 1));
    await this.append(due);
    return true;
  }

  private async append(due: readonly Output[]): Promise<void> {
    if (due.length === 0) return;
    this.isInDoubt = true;
    const bytes = due.reduce((sum, { subject, data }) => sum + subject.length + data.length + OVERHEAD_BYTES, 0);
    await this.connection.quota.within(bytes, () => this.publish(due));
  }

  private async publish(due: readonly Output[]): Promise<void> {
    const { connection, target } = this;
    const final = due.at(-1)!;
    const fence = headers();
    if (await this.mqtt?.send(due)) fence.set(...SENT_AT_QOS_1);
    for (const { sequence, subject, data } of due.slice(0, -1)) {
      fence.set(PubHeaders.ExpectedLastSeqHdr, String(sequence - 1));
      connection.nats.publish(target.prefix + subject, data, { headers: fence });
    }
    // If the last is taken, all before it are there, so one acknowledgement is enough.
    await connection.manager.jetstream().publish(target.prefix + final.subject, final.data, {
      headers: fence,
      expect: { lastSequence: final.sequence - 1 },
    });
    [this.last, this.isInDoubt] = [final.sequence, false];
    for (const { notices = [] } of due) for (const { subject, data } of notices) connection.nats.publish(subject, data);
  }
}
