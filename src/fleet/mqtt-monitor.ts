// The copies for MQTT clients rely on a private stream of the server, so a worker checks that they arrive.
import type { ConsumerInfo } from '@nats-io/jetstream';
import { isBefore210, type Connection } from './connection.js';
import { isMqttInUse, MQTT_PREFIX, MQTT_STREAM } from './mqtt.js';
import { isCopyDelivered } from './mqtt-probe.js';
import { findStuck, resendStuck } from './mqtt-repair.js';
import { FatalError } from './retry.js';
import type { Fleet } from './settings.js';
import { overlap } from './subjects.js';

/** A connected subscriber that owes an acknowledgement for so long is not getting its copies. */
const STALLED_MS = 10_000;

export class MqttMonitor {
  /** Why outputs may not be reaching MQTT clients. */
  fault: string | undefined;
  /** The probe has shown that the server delivers no copy, so more would only block the subscribers. */
  areCopiesUseless = false;
  /** The id of the server on which the probe last passed. A server has a new one at each start. */
  private provedOn: string | undefined;
  /** Since when each subscription has waited at the same message. */
  private waits = new Map<string, number>();

  constructor(
    private readonly connection: Connection,
    private readonly fleet: Fleet,
    private readonly warn: (text: string) => void,
  ) {}

  /** @param readsSubscriptions There may be thousands of subscriptions, so one worker reads them for the fleet. */
  async check(readsSubscriptions: boolean, signal: AbortSignal): Promise<void> {
    const { access, layout } = this.fleet;
    const probeFault = access.mqtt && (await this.probe());
    const filters = [layout.output, layout.rejects].map((start) => `${MQTT_PREFIX}${start}.>`);
    const behind = readsSubscriptions ? await this.subscriptionsBehind(filters) : [];
    for (const filter of isBefore210(this.connection) ? [] : filters) {
      const stuck = await findStuck(this.connection, filter, behind);
      if (!stuck) continue;
      this.report('Outputs that an earlier Tustin left stuck are being sent to their MQTT subscribers again.');
      await resendStuck(this.connection, filter, stuck, signal);
    }
    // The server does not tell its MQTT port. Without that, the real subscribers' acknowledgements are the proof.
    this.report(access.mqtt ? probeFault : this.findStall(behind));
  }

  private report(fault: string | undefined): void {
    this.fault = fault;
    if (fault) this.warn(fault);
  }

  private async probe(): Promise<string | undefined> {
    const { access, layout } = this.fleet;
    const server = this.connection.nats.info;
    if (!server || server.server_id === this.provedOn) return undefined;
    const { host } = new URL(access.mqtt!);
    try {
      this.areCopiesUseless = !(await isCopyDelivered(this.connection, layout, access));
    } catch (error) {
      if (error instanceof FatalError) throw error;
      const cure = "Check the key mqtt, the server's mqtt block, and the user's permissions.";
      return `MQTT cannot be tested at ${host}: ${(error as Error).message}. ${cure}`;
    }
    if (this.areCopiesUseless)
      return (
        `MQTT clients at ${host} get no outputs at QoS 1 from nats-server ${server.version}, and so none for the time ` +
        "that they are away. Check that mqtt names this server and the workers' account, or use nats-server 2.10."
      );
    this.provedOn = server.server_id;
    return undefined;
  }

  /** Each subscription at QoS 1 is a consumer of the stream. */
  private async subscriptionsBehind(filters: string[]): Promise<ConsumerInfo[]> {
    if (!(await isMqttInUse(this.connection))) return [];
    const behind: ConsumerInfo[] = [];
    for await (const consumer of this.connection.manager.consumers.list(MQTT_STREAM)) {
      const isOurs = filters.some((filter) => overlap(filter, consumer.config.filter_subject ?? '>'));
      if (isOurs && consumer.num_ack_pending + consumer.num_pending > 0) behind.push(consumer);
    }
    return behind;
  }

  private findStall(behind: ConsumerInfo[]): string | undefined {
    const nowMs = performance.now();
    const positionOf = ({ name, ack_floor }: ConsumerInfo): string => `${name} ${ack_floor.stream_seq}`;
    const connected = behind.filter(({ push_bound }) => push_bound);
    this.waits = new Map(connected.map(positionOf).map((position) => [position, this.waits.get(position) ?? nowMs]));
    const stalled = connected.find((one) => nowMs - this.waits.get(positionOf(one))! >= STALLED_MS);
    if (!stalled) return undefined;
    const filter = (stalled.config.filter_subject ?? `${MQTT_PREFIX}>`).slice(MQTT_PREFIX.length);
    const topic = filter.replaceAll('.', '/').replaceAll('*', '+').replace('>', '#');
    return (
      `An MQTT subscriber to ${topic} is connected, but acknowledges no outputs. Either it hangs, or nats-server ` +
      `${this.connection.nats.info?.version} does not deliver them. Give the fleet's file the key mqtt, and the workers test the server.`
    );
  }
}
