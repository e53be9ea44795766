// The example flows, in a real Node-RED with a real broker and real sockets.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Aedes } from 'aedes';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT, sandbox } from '../support/command.js';
import { example, nodeRed } from '../support/runtime.js';
import { peak, sine } from '../support/signals.js';
import { floats, samplesOf } from '../support/wav.js';

async function listen(onConnection) {
  const server = createServer((socket) => onConnection(socket.on('error', () => {}))).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return server.address().port;
}

/** A broker, and a way to publish some texts on it and get the next answer. */
async function mqttBroker() {
  const broker = await Aedes.createBroker();
  onTestFinished(() => void broker.close());
  const port = await listen(broker.handle);
  const smoothed = [];
  broker.on('publish', ({ topic, payload }) => topic.startsWith('smooth/') && smoothed.push([topic, `${payload}`]));
  async function publish(topic, ...values) {
    const before = smoothed.length;
    for (const value of values) broker.publish({ topic, payload: Buffer.from(value), qos: 0 }, () => {});
    await expect.poll(() => smoothed.length).toBe(before + 1);
    return smoothed.at(-1);
  }
  return { broker, port, publish };
}

test('MQTT sensor takes nested payloads, with a spike and an outage', async () => {
  const { broker, port, publish } = await mqttBroker();
  const flows = example('MQTT sensor', { 'mqtt-broker': { port } });
  const [{ log }] = await Promise.all([nodeRed({ userDir: sandbox().folder, flows }), once(broker, 'subscribe')]);
  const probe = (Celsius) => JSON.stringify({ Time: '2026-01-01T12:00:00', Probe: { Id: '0316A2', Celsius } });

  const answers = [];
  for (const text of [probe(21), probe(21), probe(-127), probe(null), 'Offline', probe(21), probe(21.5)])
    answers.push((await publish('sensors/attic', text))[1]);
  expect(answers.slice(0, -1)).toEqual([probe(21), probe(21), probe(21), probe(null), 'Offline', probe(21)]);
  expect(JSON.parse(answers.at(-1)).Probe.Celsius).toBeCloseTo(21, 1);
  await expect.poll(log).toContain('-127 in Probe.Celsius is a spike.');
  expect(log()).not.toMatch(/\[(error|warn)\] \[tustin|bad readings/);
});

test.each(['SIGINT', 'SIGKILL'])('MQTT sensor keeps its state when Node-RED ends by %s', async (signal) => {
  const { broker, port, publish } = await mqttBroker();
  const box = sandbox();
  const flows = example('MQTT sensor', {
    'mqtt-broker': { port },
    'tustin-filter': { store: 'file', saveInterval: signal === 'SIGKILL' ? 0.05 : 1000 },
  });
  const contextStorage = {
    default: { module: 'memory' },
    file: { module: 'localfilesystem', config: { flushInterval: 0.05 } },
  };
  const start = async () =>
    (
      await Promise.all([
        nodeRed({ userDir: box.folder, flows, settings: { contextStorage } }),
        once(broker, 'subscribe'),
      ])
    )[0];

  const first = await start();
  expect(await publish('sensors/a', 'broken', '100')).toEqual(['smooth/sensors/a', '100']);
  await expect.poll(first.log).toContain('must be a number, not "broken"');
  if (signal === 'SIGKILL')
    await expect.poll(() => box.list().some((name) => /^context.*\.json$/.test(name))).toBe(true);
  await first.stop(signal);

  await start();
  // A filter that remembers 100 has hardly moved toward 104. A fresh one starts there.
  expect(Number((await publish('sensors/a', '104'))[1])).toBeLessThan(101.6);
  expect(await publish('sensors/b', '104')).toEqual(['smooth/sensors/b', '104']);
});

test('TCP stream removes the hum from bytes that split anywhere', async () => {
  const received = [];
  const bytes = floats(
    sine(3000, 0.05).map((value) => 1000 + Math.round(8000 * value)),
    Int16Array,
  );
  const port = await listen((socket) => {
    socket.on('data', (chunk) => received.push(chunk)).write(bytes.subarray(0, 1001));
    socket.once('data', () => socket.write(bytes.subarray(1001)));
  });
  await nodeRed({ userDir: sandbox().folder, flows: example('TCP stream', { 'tcp in': { port } }) });
  await expect.poll(() => Buffer.concat(received).length).toBe(6000);
  expect(
    peak(new Int16Array(new Uint8Array(Buffer.concat(received)).buffer).slice(-500).map((value) => value - 1000)),
  ).toBeLessThanOrEqual(1);
});

test('Sound level', async () => {
  const { log } = await nodeRed({ userDir: sandbox().folder, flows: example('Sound level') });
  // The tone is 20 dB down, and A-weighting takes 16.2 dB more at 125 Hz.
  await expect.poll(() => Number([...log().matchAll(/debug:dB\(A\)\] (\S+)/g)].at(-1)?.[1])).toBeCloseTo(-36.2, 1);
  await expect.poll(log).toMatch(/band: '125 Hz', level: -(20\.00|19\.99)/);
  expect(log()).not.toContain('[error]');
});

test('WAV file and H(s) controller', async () => {
  const box = sandbox({ 'in.wav': readFileSync(join(ROOT, 'samples/hum.wav')) });
  const flows = [...example('WAV file', { inject: { once: true } }), ...example('H(s) controller')];
  const { log } = await nodeRed({ userDir: box.folder, flows });

  await expect.poll(log).toContain('frames: 66150');
  const hum = sine(66150, 50 / 22050);
  const humIn = (name) =>
    Math.abs(samplesOf(box.read(name), Int16Array).reduce((total, value, at) => total + value * hum[at], 0));
  expect(humIn('out.wav')).toBeLessThan(humIn('in.wav') / 100);

  const temperature = () => Number([...log().matchAll(/debug:temperature\] (\S+)/g)].at(-1)?.[1]);
  await expect.poll(temperature).toBeCloseTo(20, 0);
  expect(log()).not.toContain('[error]');
});
