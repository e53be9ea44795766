// Runs a worker from connecting to handing its partitions over, with the checks that may stop it early.
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { errors } from '@nats-io/transport-node';
import { RecentMap } from '../base/recent-map.js';
import { REQUEST_TIMEOUT_MS, type Connection, openConnection } from './connection.js';
import { MqttMonitor } from './mqtt-monitor.js';
import { ProbablyFatalError, FatalError, pause, retry } from './retry.js';
import { serveReports } from './membership.js';
import type { Definition, Fleet } from './settings.js';
import { differenceOf, mappingFault, prepareFleet, storedDefinition } from './streams.js';
import { setupWarnings } from './warnings.js';
import { Worker } from './worker.js';

export interface WorkOptions {
  /** When this is aborted, the worker hands its partitions over and stops. */
  readonly signal: AbortSignal;
  /** Whether to go on when messages that were still needed are gone. */
  readonly acceptsLoss: boolean;
  readonly tell: (text: string) => void;
  readonly warn: (text: string) => void;
}

/** How often a worker checks the fleet's definition, its mapping and its MQTT copies. */
const CHECK_INTERVAL_MS = 2000;

/** A warning is not repeated within this time, since each partition and each retry would give the same one. */
const REPEAT_MS = 60_000;

function withoutRepeats(warn: (text: string) => void): (text: string) => void {
  const warnedAtMs = new RecentMap<number>(1000);
  return (text) => {
    if (performance.now() - (warnedAtMs.peek(text) ?? -Infinity) < REPEAT_MS) return;
    warnedAtMs.add(text, performance.now());
    warn(text);
  };
}

/** Reports what happens to the connection, until that is closed or has a fatal error. */
async function watchConnection({ nats }: Connection, { tell, warn }: WorkOptions): Promise<void> {
  for await (const status of nats.status()) {
    if (status.type === 'disconnect') warn('The server is gone. The work goes on when it is back.');
    else if (status.type === 'reconnect') tell(`Connected again, to ${status.server}.`);
    else if (status.type === 'error') {
      const text = `The server says: ${status.error.message}`;
      if (status.error instanceof errors.PermissionViolationError) throw new FatalError(text);
      warn(text);
    }
  }
  const cause = await nats.closed();
  if (cause) throw new FatalError(`The server has closed the connection: ${cause.message}`);
}

async function checkFleet(connection: Connection, own: Definition, warn: (text: string) => void): Promise<void> {
  const { name } = own.layout;
  const running = await storedDefinition(connection, own.layout);
  if (!running)
    throw new ProbablyFatalError(
      `The server has lost the streams of the fleet ${name}. Check its store_dir. A new worker starts the fleet afresh.`,
    );
  const key = differenceOf(own, running);
  if (key)
    throw new ProbablyFatalError(
      `The fleet ${name} has been given another ${key}. Start this worker anew, with the new file.`,
    );
  // What is already stored can still be worked on.
  const fault = await mappingFault(connection, own.layout);
  if (fault) warn(fault);
}

/** Makes whatever streams are missing, and works until it is stopped. */
export async function work(fleet: Fleet, options: WorkOptions): Promise<void> {
  const { acceptsLoss, tell } = options;
  const warn = withoutRepeats(options.warn);
  const connection = await retry(() => openConnection(fleet.access), options.signal, warn);
  if (!connection) return;
  const failing = new AbortController();
  const signal = AbortSignal.any([options.signal, failing.signal]);
  const fail = (fault: Error): void => failing.abort(fault);
  watchConnection(connection, { ...options, warn }).catch(fail);

  const mqtt = new MqttMonitor(connection, fleet, warn);
  let worker: Worker | undefined;
  let startFailure: string | undefined;
  serveReports(connection.nats, fleet.layout, () => ({
    ...(worker?.report() ?? { id: '', held: [], working: [] }),
    faults: [startFailure, mqtt.fault].filter((text) => text !== undefined),
  }));
  const start = async (): Promise<void> => {
    await prepareFleet(connection, fleet);
    for (const text of await setupWarnings(connection, fleet.layout)) warn(text);
    await mqtt.check(true, signal);
  };
  await retry(start, signal, (text) => warn((startFailure = text))).catch(fail);
  startFailure = undefined;
  if (!signal.aborted) worker = new Worker({ connection, definition: fleet, mqtt, acceptsLoss, warn }, tell, fail);

  // The partitions report an outage of the server, so these checks wait for its end in silence.
  const repeat = async (check: () => Promise<void>): Promise<void> => {
    for (; !signal.aborted; await pause(CHECK_INTERVAL_MS, signal)) await retry(check, signal, () => undefined);
  };
  repeat(() => checkFleet(connection, fleet, warn)).catch(fail);
  repeat(() => mqtt.check(!!worker?.report().held.includes(0), signal)).catch(fail);
  if (!signal.aborted) await once(signal, 'abort');
  await worker?.leave();
  await Promise.race([
    connection.nats.flush().catch(() => undefined),
    setTimeout(REQUEST_TIMEOUT_MS, undefined, { ref: false }),
  ]);
  await connection.nats.close();
  failing.signal.throwIfAborted();
}
