// nats-server 2.9 does not pass what a stream republishes on to MQTT clients. It does serve them, at QoS 1, from a stream
// of its own, which it makes when the first of them connects. So outputs go into that too.
import { JetStreamApiCodes, JetStreamApiError } from '@nats-io/jetstream';
import { errors } from '@nats-io/transport-node';
import type { Link } from './connection.js';
import type { Output } from './messages.js';

const [STREAM, PREFIX] = ['$MQTT_msgs', '$MQTT.msgs.'];

/** On the stored output, this keeps a server that does pass it on from giving such a client a second copy. */
export const SENT_AT_QOS_1 = ['Nmqtt-Pub', '1'] as const;

const isUnheard = ({ cause }: Error): boolean => cause instanceof errors.RequestError && cause.isNoResponders();

export class MqttCopies {
  /** Once it is, silence means that the stream is electing a leader. */
  private isKnown = false;

  /** @param source With a sequence number, it tells the server what it has had from another worker. */
  constructor(
    private readonly link: Link,
    private readonly source: string,
  ) {}

  /** Call it before the outputs are stored, so that a successor sends what is missing. It says whether MQTT is in use. */
  async send([first, ...rest]: readonly Output[]): Promise<boolean> {
    const client = this.link.manager.jetstream();
    const copy = ({ sequence, subject, data }: Output): Promise<unknown> =>
      client.publish(PREFIX + subject, data, { msgID: `${this.source}.${sequence}` });
    try {
      await copy(first);
    } catch (error) {
      if (!isUnheard(error as Error) || (this.isKnown && (await this.exists()))) throw error;
      return (this.isKnown = false);
    }
    this.isKnown = true;
    await Promise.all(rest.map(copy));
    return true;
  }

  private async exists(): Promise<boolean> {
    try {
      return !!(await this.link.manager.streams.info(STREAM));
    } catch (error) {
      if (error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound) return false;
      throw error;
    }
  }
}
