// Tustin 0.1.0 sent its copies without the header that nats-server 2.10 and later need. Such a copy is never delivered,
// and never leaves the stream, and 1024 of them block their subscription.
import { type ConsumerInfo, PubHeaders, type SeqMsgRequest, type StoredMsg } from '@nats-io/jetstream';
import type { Connection } from './connection.js';
import { MQTT_PREFIX, MQTT_STREAM, sendCopy, SENT_AT_QOS_1 } from './mqtt.js';
import { stateOf } from './streams.js';

const idOf = ({ header }: StoredMsg): string => header.get(PubHeaders.MsgIdHdr);

const isStuck = (copy: StoredMsg): boolean => idOf(copy).startsWith('tustin_') && !copy.header.has(SENT_AT_QOS_1[0]);

/** The server documents `next_by_subj` for this request, though the client's types lack it. */
const nextAfter = ({ manager }: Connection, filter: string, after: number): Promise<StoredMsg | null> =>
  manager.streams.getMessage(MQTT_STREAM, { seq: after + 1, next_by_subj: filter } as SeqMsgRequest);

/** The earliest stuck copy that one of these subscriptions has come to. */
export async function findStuck(
  connection: Connection,
  filter: string,
  subscriptions: ConsumerInfo[],
): Promise<StoredMsg | undefined> {
  const floors = new Set(subscriptions.map(({ ack_floor }) => ack_floor.stream_seq).sort((a, b) => a - b));
  for (const floor of floors) {
    const copy = await nextAfter(connection, filter, floor);
    if (copy && isStuck(copy)) return copy;
  }
  return undefined;
}

/** Sends the stuck copies again in their order, and removes them. Several workers may do so at once. */
export async function resendStuck(
  connection: Connection,
  filter: string,
  first: StoredMsg,
  signal: AbortSignal,
): Promise<void> {
  const { streams } = connection.manager;
  const { last_seq: last } = await stateOf(connection, MQTT_STREAM);
  let copy: StoredMsg | null = first;
  for (; copy && copy.seq <= last && !signal.aborted; copy = await nextAfter(connection, filter, copy.seq)) {
    if (!isStuck(copy)) continue;
    const { seq, subject, data } = copy;
    await sendCopy(connection, { subject: subject.slice(MQTT_PREFIX.length), data }, `${idOf(copy)}.again`);
    await streams.deleteMessage(MQTT_STREAM, seq, false).catch(async (error: unknown) => {
      if (await streams.getMessage(MQTT_STREAM, { seq })) throw error;
    });
  }
}
