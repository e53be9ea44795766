// nats-server has no public way to give an MQTT client a message at QoS 1: what a stream republishes arrives at QoS 0,
// and on 2.9 not at all. The server serves QoS 1 from a private stream, which it makes when the first MQTT client
// connects, so a copy of each output goes into that. `MqttMonitor` checks that the copies arrive.
import { JetStreamApiCodes, JetStreamApiError } from '@nats-io/jetstream';
import { errors, headers } from '@nats-io/transport-node';
import type { Connection } from './connection.js';
import type { Message, Output } from './messages.js';

export const [MQTT_STREAM, MQTT_PREFIX] = ['$MQTT_msgs', '$MQTT.msgs.'];

/**
 * From 2.10 on, the server delivers a copy only if it has this header. On the stored output, the header keeps the
 * server from giving a client at QoS 1 the republished message as well.
 */
export const SENT_AT_QOS_1 = ['Nmqtt-Pub', '1'] as const;

const hasNoResponders = ({ cause }: Error): boolean => cause instanceof errors.RequestError && cause.isNoResponders();

/** @param msgID The server drops a copy whose id it has already had, as from another worker. */
export async function sendCopy({ manager }: Connection, { subject, data }: Message, msgID: string): Promise<void> {
  const marked = headers();
  marked.set(...SENT_AT_QOS_1);
  await manager.jetstream().publish(MQTT_PREFIX + subject, data, { msgID, headers: marked });
}

export async function isMqttInUse({ manager }: Connection): Promise<boolean> {
  try {
    return !!(await manager.streams.info(MQTT_STREAM));
  } catch (error) {
    if (error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound) return false;
    throw error;
  }
}

export class MqttCopies {
  /** Whether the MQTT stream has answered before. If so, no answer means that it is electing a leader. */
  private isKnown = false;

  /** @param source With a sequence number, it is a copy's id. */
  constructor(
    private readonly connection: Connection,
    private readonly source: string,
    private readonly monitor: { readonly areCopiesUseless: boolean },
  ) {}

  /** Returns whether copies were sent. Call this before storing the outputs, so that a crash loses no copy. */
  async send([first, ...rest]: readonly Output[]): Promise<boolean> {
    if (this.monitor.areCopiesUseless) return false;
    const copy = (output: Output): Promise<void> =>
      sendCopy(this.connection, output, `${this.source}.${output.sequence}`);
    try {
      await copy(first);
    } catch (error) {
      if (!hasNoResponders(error as Error) || (this.isKnown && (await isMqttInUse(this.connection)))) throw error;
      return (this.isKnown = false);
    }
    this.isKnown = true;
    await Promise.all(rest.map(copy));
    return true;
  }
}
