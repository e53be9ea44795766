// Reads a partition's input in order, a batch at a time.
import { AckPolicy, DeliverPolicy } from '@nats-io/jetstream';
import { createInbox, type Msg } from '@nats-io/transport-node';
import { ANSWER_MS, type Link } from './connection.js';
import type { Input } from './messages.js';
import { Damage } from './patience.js';
import { stateOf } from './streams.js';
import type { Place } from './subjects.js';

export const BATCH = 1000;
const BATCH_BYTES = 2 ** 18;
const WAIT_MS = 2000;
const NS_PER_MS = 1e6;

/** The server forgets a consumer that has not been asked for so long. */
const IDLE_MS = 30_000;

export interface Batch {
  /** The messages before this one are no longer in the stream. */
  readonly first: number;
  /** In a row, from `first` on. There are none if none came for a while. */
  readonly inputs: readonly Input[];
}

/** Its consumer keeps no place and takes no acknowledgements: where to go on is the caller's business. */
export class Feed {
  private consumer: { name: string; next: number; delivered: number } | undefined;
  private isNextLarge = false;

  constructor(
    private readonly link: Link,
    private readonly place: Place,
  ) {}

  /** It may be called again after it has failed. */
  async read(next: number, signal: AbortSignal): Promise<Batch> {
    if (this.consumer?.next !== next) {
      this.close();
      const { first_seq: first, last_seq: last } = await stateOf(this.link, this.place.stream);
      if (last < next - 1) throw new Damage(`The stream ${this.place.stream} has lost its end.`);
      if (first > next) return { first, inputs: [] };
      this.consumer = { name: await this.open(next), next, delivered: 0 };
    }
    const { consumer } = this;
    const messages = await this.pull(consumer.name, signal).catch((error: Error) => {
      this.close();
      throw error;
    });
    const inputs: Input[] = [];
    for (const { subject, reply, data } of messages) {
      // $JS.ACK.stream.consumer.tries.sequence.delivery.nanoseconds.pending; later servers add two tokens in front.
      const tokens = reply!.split('.');
      const at = tokens.length === 9 ? 5 : 7;
      const sequence = Number(tokens[at]);
      const isInRow = inputs.length === 0 || sequence === inputs[0].sequence + inputs.length;
      if (Number(tokens[at + 1]) !== ++consumer.delivered || sequence < next || !isInRow) {
        this.close();
        break;
      }
      const storedMs = Number(tokens[at + 2].slice(0, -6));
      inputs.push({ sequence, subject: subject.slice(this.place.prefix.length), data, storedMs });
    }
    const first = inputs[0]?.sequence ?? next;
    consumer.next = first + inputs.length;
    return { first, inputs };
  }

  close(): void {
    if (this.consumer) this.link.manager.consumers.delete(this.place.stream, this.consumer.name).catch(() => undefined);
    this.consumer = undefined;
  }

  private async open(next: number): Promise<string> {
    const { name } = await this.link.manager.consumers.add(this.place.stream, {
      ack_policy: AckPolicy.None,
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: next,
      inactive_threshold: IDLE_MS * NS_PER_MS,
      mem_storage: true,
      num_replicas: 1,
    });
    return name;
  }

  /** The client's own fetch cannot limit both count and size, and waits for a full batch. This takes what there is. */
  private pull(consumer: string, signal: AbortSignal): Promise<Msg[]> {
    const { nats } = this.link;
    const size = this.isNextLarge ? { batch: 1 } : { batch: BATCH, max_bytes: BATCH_BYTES };
    this.isNextLarge = false;
    return new Promise((resolve, reject) => {
      const messages: Msg[] = [];
      const end = (error?: Error | null): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', stop);
        inbox.unsubscribe();
        if (error && messages.length === 0) reject(error);
        else resolve(messages);
      };
      const stop = (): void => end();
      const inbox = nats.subscribe(createInbox(), {
        callback: (error, message) => {
          if (error) return end(error);
          if (message.reply) return messages.push(message) === size.batch ? end() : undefined;
          const { code, description } = message.headers!;
          const isFull = /MaxBytes|Batch Completed/i.test(description);
          this.isNextLarge = isFull && messages.length === 0;
          end(
            isFull || code === 404 || code === 408
              ? null
              : new Error(`The input cannot be read: ${description || 'no answer'}`),
          );
        },
      });
      const timer = setTimeout(() => end(new Error('The server has fallen silent')), WAIT_MS + ANSWER_MS).unref();
      signal.addEventListener('abort', stop);
      const request = JSON.stringify({ ...size, no_wait: true, expires: WAIT_MS * NS_PER_MS });
      nats.publish(`$JS.API.CONSUMER.MSG.NEXT.${this.place.stream}.${consumer}`, request, {
        reply: inbox.getSubject(),
      });
      if (signal.aborted) stop();
    });
  }
}
