// A worker's life, from the connection to the handover, and what may end it early.
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { errors } from '@nats-io/transport-node';
import { RecentMap } from '../base/recent-map.js';
import { ANSWER_MS, type Link, openLink } from './connection.js';
import { MqttMonitor } from './mqtt-monitor.js';
import { Damage, Fatal, pause, persist } from './patience.js';
import { answerCalls } from './roll.js';
import type { Definition, Fleet } from './settings.js';
import { differenceOf, mappingFault, prepareFleet, storedDefinition } from './streams.js';
import { setupWarnings } from './warnings.js';
import { Worker } from './worker.js';

export interface WorkOptions {
  /** Hands its partitions over, and ends the work. */
  readonly signal: AbortSignal;
  /** Goes on where messages are gone that were still needed. */
  readonly acceptsLoss: boolean;
  readonly tell: (text: string) => void;
  readonly warn: (text: string) => void;
}

/** How often a worker sees whether the fleet is still what it was. */
const REVIEW_MS = 2000;

/** The same warning comes from each partition, and at each try. */
const REPEAT_MS = 60_000;

function sparing(warn: (text: string) => void): (text: string) => void {
  const said = new RecentMap<number>(1000);
  return (text) => {
    if (performance.now() - (said.peek(text) ?? -Infinity) < REPEAT_MS) return;
    said.add(text, performance.now());
    warn(text);
  };
}

/** It ends only by a fault, or when the link is closed. */
async function watchLink({ nats }: Link, { tell, warn }: WorkOptions): Promise<void> {
  for await (const status of nats.status()) {
    if (status.type === 'disconnect') warn('The server is gone. The work goes on when it is back.');
    else if (status.type === 'reconnect') tell(`Connected again, to ${status.server}.`);
    else if (status.type === 'error') {
      const text = `The server says: ${status.error.message}`;
      if (status.error instanceof errors.PermissionViolationError) throw new Fatal(text);
      warn(text);
    }
  }
  const cause = await nats.closed();
  if (cause) throw new Fatal(`The server has closed the connection: ${cause.message}`);
}

async function review(link: Link, own: Definition, warn: (text: string) => void): Promise<void> {
  const { name } = own.layout;
  const running = await storedDefinition(link, own.layout);
  if (!running)
    throw new Damage(
      `The server has lost the streams of the fleet ${name}. Check its store_dir. A new worker starts the fleet afresh.`,
    );
  const key = differenceOf(own, running);
  if (key)
    throw new Damage(`The fleet ${name} has been given another ${key}. Start this worker anew, with the new file.`);
  // What is already stored can still be worked on.
  const fault = await mappingFault(link, own.layout);
  if (fault) warn(fault);
}

/** Makes whatever streams are missing, and works until it is stopped. */
export async function work(fleet: Fleet, options: WorkOptions): Promise<void> {
  const { acceptsLoss, tell } = options;
  const warn = sparing(options.warn);
  const link = await persist(() => openLink(fleet.access), options.signal, warn);
  if (!link) return;
  const failing = new AbortController();
  const signal = AbortSignal.any([options.signal, failing.signal]);
  const fail = (fault: Error): void => failing.abort(fault);
  watchLink(link, { ...options, warn }).catch(fail);

  const mqtt = new MqttMonitor(link, fleet, warn);
  let worker: Worker | undefined;
  let startTrouble: string | undefined;
  answerCalls(link.nats, fleet.layout, () => ({
    ...(worker?.report() ?? { id: '', held: [], working: [] }),
    faults: [startTrouble, mqtt.fault].filter((text) => text !== undefined),
  }));
  const start = async (): Promise<void> => {
    await prepareFleet(link, fleet);
    for (const text of await setupWarnings(link, fleet.layout)) warn(text);
    await mqtt.check(true, signal);
  };
  await persist(start, signal, (text) => warn((startTrouble = text))).catch(fail);
  startTrouble = undefined;
  if (!signal.aborted) worker = new Worker({ link, definition: fleet, mqtt, acceptsLoss, warn }, tell, fail);

  // The partitions report an outage of the server, so these checks wait for its end in silence.
  const repeat = async (check: () => Promise<void>): Promise<void> => {
    for (; !signal.aborted; await pause(REVIEW_MS, signal)) await persist(check, signal, () => undefined);
  };
  repeat(() => review(link, fleet, warn)).catch(fail);
  repeat(() => mqtt.check(!!worker?.report().held.includes(0), signal)).catch(fail);
  if (!signal.aborted) await once(signal, 'abort');
  await worker?.leave();
  await Promise.race([link.nats.flush().catch(() => undefined), setTimeout(ANSWER_MS, undefined, { ref: false })]);
  await link.nats.close();
  failing.signal.throwIfAborted();
}
