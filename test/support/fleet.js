import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createConnection, createServer } from 'node:net';
import { pipeline, Transform } from 'node:stream';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { expect, onTestFinished, vi } from 'vitest';
import { createSensors } from 'tustin';
import { configFor, startServer, startWorker, untilShared } from '../../scripts/fleet-process.js';
import { MAIN, sandbox } from './command.js';
import { START_MS } from './sensors.js';
import { noise } from './signals.js';

export const RECIPE = { filter: { type: 'smooth', time: '1min' }, spikes: true };
export const FLEET = { name: 'plant', input: 'sensors.*', output: 'clean', partitions: 4, recipe: RECIPE };

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** The configurations of three servers. */
export async function cluster(more = '') {
  const ports = await freePorts(3);
  const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`);
  return ports.map(
    (port, at) => `server_name: s${at}\ncluster { name: c, listen: "127.0.0.1:${port}", routes: [${routes}] }\n${more}`,
  );
}

/** Passes connections on to a server, with words replaced by others of their length. It gives its address. */
export async function relay(port, toServer, toClient = ['', '']) {
  const replacing = ([from, to]) =>
    new Transform({
      transform: (bytes, _, done) => done(null, Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1')),
    });
  const server = createServer((near) =>
    pipeline(near, replacing(toServer), createConnection(port, '127.0.0.1'), replacing(toClient), near, () => {}),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

async function canReplicate({ streams }, count) {
  const attempt = () => streams.add({ name: 'trial', num_replicas: count }).then(() => streams.delete('trial'));
  return vi.waitFor(attempt, { timeout: 20_000, interval: 300 }).catch(() => false);
}

const killedAtEnd = (process) => (onTestFinished(() => process.stop('SIGKILL')), process);

/** Real servers for the length of one test, one for each of `configs`, and a fleet's file for them. */
export async function plant(keys = {}, { configs = [''], box = sandbox(), client = {}, mappings } = {}) {
  const fleet = { ...FLEET, ...keys };
  mappings ??= configFor(fleet);
  const serve = async (at, port, config = `${mappings}\n${configs[at]}`) =>
    killedAtEnd(await startServer({ folder: box.path(`server${at}`), config, port }));
  const servers = await Promise.all(configs.map((_, at) => serve(at)));
  const addresses = servers.map(({ port }) => `nats://127.0.0.1:${port}`);
  let files = 0;
  const fileWith = (changes = {}) => {
    const file = box.path(`fleet${files++}.json`);
    writeFileSync(file, JSON.stringify({ server: addresses, ...fleet, ...changes }));
    return file;
  };
  const file = fileWith();
  const nats = await connect({ servers: addresses, maxReconnectAttempts: -1, reconnectTimeWait: 100, ...client });
  onTestFinished(() => nats.close());
  const manager = await jetstreamManager(nats, { checkAPI: false });
  const restart = async (at, config) => (servers[at] = await serve(at, servers[at].port, config));
  // Now and then, servers of 2.10.27 that start together never place a replicated stream until they are restarted.
  while (servers.length > 1 && !(await canReplicate(manager, servers.length))) {
    for (const at of servers.keys()) await servers[at].stop().then(() => restart(at));
  }
  const worker = (own = file, flags = [], env = {}) => killedAtEnd(startWorker(own, flags, env));

  return {
    servers,
    nats,
    manager,
    fileWith,
    worker,
    restart,
    async workers(count, own = file) {
      const started = Array.from({ length: count }, () => worker(own));
      await untilShared(started);
      return started;
    },
    command: (words, own = file) =>
      new Promise((resolve) => {
        execFile(process.execPath, [MAIN, 'fleet', ...words.split(' '), own], (error, stdout, stderr) =>
          resolve({ status: error?.code ?? 0, stdout, stderr }),
        );
      }),
    /** A list that grows by the subject and the text of all that comes. */
    async listen(subject) {
      const heard = [];
      nats.subscribe(subject, { callback: (_, message) => heard.push([message.subject, message.string()]) });
      await nats.flush();
      return heard;
    },
    /** As a careful device does: again under the same id, until a stream has it. */
    async send(readings) {
      for (let at = 0; at < readings.length; at += 50) {
        await Promise.all(
          readings.slice(at, at + 50).map(async ([subject, reading]) => {
            const options = { msgID: `${subject} ${reading.timestamp}`, timeout: 2000, retries: 30 };
            await manager.jetstream().publish(subject, JSON.stringify(reading), options);
          }),
        );
      }
    },
    /** What the output streams hold, as `listen` would have heard it. */
    async stored() {
      const all = [];
      for (let partition = 0; partition < fleet.partitions; partition++) {
        const stream = `tustin_plant_out_${partition}`;
        const { messages } = (await manager.streams.info(stream)).state;
        for (let seq = 1; seq <= messages; seq += 200) {
          const asked = Array.from({ length: Math.min(200, messages - seq + 1) }, (_, at) =>
            manager.streams.getMessage(stream, { seq: seq + at }),
          );
          all.push(
            ...(await Promise.all(asked)).map((one) => [one.subject.split('.').slice(4).join('.'), one.string()]),
          );
        }
      }
      return all;
    },
  };
}

export const LONG = { timeout: 60_000, interval: 200 };
export const until = (heard, count) => expect.poll(() => heard.length, LONG).toBeGreaterThanOrEqual(count);
export const statusOf = async (site) =>
  JSON.parse((await site.command('status --json')).stdout || '{"partitions":[]}').partitions;
export const untilDone = (site, count) =>
  expect.poll(async () => (await statusOf(site)).reduce((sum, { done }) => sum + done, 0), LONG).toBe(count);

/** 50 sensors in turn, with some spikes. */
export const readings = (count, sensors = 50) =>
  Array.from(noise(count), (value, at) => [
    `sensors.s${at % sensors}`,
    { value: at % 97 === 96 ? -127 : 20 + value, timestamp: START_MS + 20 * at },
  ]);

function bySubject(messages) {
  const lists = {};
  for (const [subject, reading] of messages) (lists[subject] ??= []).push(reading);
  return lists;
}

/** Each reading once, in order, and with the library's bits. */
export function expectAsLibrary(heard, sent, sensors = createSensors(RECIPE)) {
  expect(heard.length).toBe(sent.length);
  expect(bySubject(heard.map(([subject, text]) => [subject, JSON.parse(text)]))).toEqual(
    bySubject(sent.map(([key, reading]) => [`clean.${key}`, sensors.next(key, reading, reading.timestamp)])),
  );
}
