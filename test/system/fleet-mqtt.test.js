// A fleet's outputs reach MQTT clients, and the workers say so if they do not.
import { headers } from '@nats-io/transport-node';
import mqtt from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { expectAsLibrary, freePorts, LONG, plant, readings, relay, until, untilDone } from '../support/fleet.js';

async function mqttPlant(keys, { config = '', client } = {}) {
  const configs = [`server_name: one\nmqtt { listen: "127.0.0.1:${(await freePorts(1))[0]}" }\n${config}`];
  const site = await plant(keys, { configs, client });
  const address = `mqtt://127.0.0.1:${site.servers[0].mqttPort}`;
  return {
    ...site,
    address,
    /** A client with a lasting session. What it gets is added to `heard`, by subject. */
    open(clientId, heard = [], options = {}) {
      const own = mqtt.connect(address, { clientId, clean: false, ...options });
      onTestFinished(() => own.endAsync(true));
      return own.on('message', (topic, payload) => heard.push([topic.replaceAll('/', '.'), String(payload)]));
    },
  };
}

/** A server that does not take the workers' copies for MQTT messages, as a later one might not. */
const deafServer = (site) => relay(site.servers[0].port, ['$MQTT.msgs._TUSTIN', '$MQTT.msgs._UNSEEN']);

const isOld = (site) => site.nats.info.version.startsWith('2.9.');

test('MQTT devices send, and MQTT clients hear the outputs and the rejects', async () => {
  const site = await mqttPlant({ input: 'home.>', recipe: { filter: [], range: [0, 50] } });
  await site.workers(1);
  const [client, heard] = [site.open('both'), {}];
  client.on('message', (topic, payload) => (heard[topic] ??= []).push(JSON.parse(payload)));
  await client.subscribeAsync(['clean/#', 'rejects/#', 'home/#'], { qos: 1 });
  await client.publishAsync('home/attic', '21.5', { qos: 0 });
  await client.publishAsync('home/attic', '85', { qos: 1 });
  await client.publishAsync('home/attic', 'warm', { qos: 1 });
  await client.publishAsync('home/a/b/c/d/e/f/g/küche', '{"Probe":{"Celsius":19}}', { qos: 1 });
  await expect
    .poll(() => heard)
    .toEqual({
      'clean/home/attic': [21.5, 21.5],
      'clean/home/a/b/c/d/e/f/g/küche': [{ Probe: { Celsius: 19 } }],
      'rejects/home/attic': expect.toSatisfy(
        (all) =>
          all
            .map(({ reason }) => reason)
            .sort()
            .join() === 'range,unreadable',
      ),
    });
});

test('an MQTT client gets each reading once, through a kill and its own absence', async () => {
  const [site, sent, heard, live] = [await mqttPlant(), readings(3000), [], []];
  const [device, display] = [site.open('device'), site.open('display', heard)];
  const send = async (part) => {
    for (const [subject, reading] of part)
      await device.publishAsync(subject.replace('.', '/'), JSON.stringify(reading), { qos: 1 });
  };
  await display.subscribeAsync('clean/#', { qos: 1 });
  await site.open('live', live).subscribeAsync('clean/#', { qos: 0 });
  const [killed] = await site.workers(2);
  await send(sent.slice(0, 1000));
  killed.stop('SIGKILL');
  await send(sent.slice(1000, 2000));
  await until(heard, 2000);
  await display.endAsync();
  await send(sent.slice(2000));
  await untilDone(site, sent.length);
  site.open('display', heard);
  await until(heard, sent.length);
  expectAsLibrary(heard, sent);
  expectAsLibrary(live, isOld(site) ? [] : sent);
});

test('copies that Tustin 0.1.0 left stuck are delivered in order, and block nothing any more', async () => {
  const [site, heard] = [await mqttPlant({ recipe: { filter: [] } }), []];
  await site.open('display', heard).subscribeAsync('#', { qos: 1 });
  const numbers = Array.from({ length: 1100 }, (_, at) => String(at));
  for (const text of numbers)
    await site.manager.jetstream().publish('$MQTT.msgs.clean.sensors.a', text, { msgID: `tustin_plant_out_9.${text}` });
  await site.open('door').publishAsync('door', 'open', { qos: 1 });
  await site.workers(2);
  site.nats.publish('sensors.a', '1100');
  const on = (wanted) => heard.filter(([subject]) => subject === wanted).map(([, text]) => text);
  await expect.poll(() => [on('door'), on('clean.sensors.a')], LONG).toEqual([['open'], [...numbers, '1100']]);
  await expect.poll(async () => (await site.manager.streams.info('$MQTT_msgs')).state.messages).toBe(0);
});

test('so is one that an old worker leaves while a new one runs', async () => {
  const [site, heard] = [await mqttPlant(), []];
  await site.workers(1);
  await site.open('display', heard).subscribeAsync('rejects/#', { qos: 1 });
  const old = headers();
  old.set('Nats-Msg-Id', 'tustin_plant_out_0.1');
  site.nats.publish('$MQTT.msgs.rejects.sensors.a', 'left', { headers: old });
  await expect.poll(() => heard).toEqual([['rejects.sensors.a', 'left']]);
});

test("a worker that is given the MQTT address passes its test, with the file's login or that of the address", async () => {
  const config = 'authorization { user: worker, password: s3cret }';
  const site = await mqttPlant(
    { user: 'worker', password: 's3cret' },
    { config, client: { user: 'worker', pass: 's3cret' } },
  );
  const workers = await site.workers(1, site.fileWith({ mqtt: site.address }));
  expect([workers[0].log(), (await site.command('status')).status]).toEqual([expect.not.stringContaining('MQTT'), 0]);
  const wrong = site.worker(site.fileWith({ mqtt: site.address.replace('//', '//worker:s3cret-wrong@') }));
  await expect.poll(wrong.log).toMatch(/MQTT cannot be tested at 127.*Not authorized/);
  const { status, stderr } = await site.command('status');
  expect([status, stderr]).toEqual([1, expect.stringContaining('MQTT cannot be tested')]);
  expect(wrong.log() + stderr).not.toContain('s3cret');
});

test('a worker whose test fails says so at its start, fails the status, and leaves no copy to block anyone', async () => {
  const [site, sent, heard] = [await mqttPlant(), readings(20), []];
  const [worker] = await site.workers(1, site.fileWith({ server: await deafServer(site), mqtt: site.address }));
  expect(worker.log()).toContain('get no outputs at QoS 1');
  expect(await site.command('status')).toMatchObject({ status: 1, stderr: expect.stringContaining('at QoS 1') });
  await site.open('display', heard).subscribeAsync('clean/#', { qos: 1 });
  const copies = await site.listen('$MQTT.msgs.clean.>');
  await site.send(sent);
  await untilDone(site, sent.length);
  expect(copies).toEqual([]);
  // A later server still passes the outputs on, at QoS 0.
  expectAsLibrary(heard, isOld(site) ? [] : sent);
});

test('without the address, outputs that a connected subscriber does not acknowledge fail the status', async () => {
  const site = await mqttPlant();
  const [worker] = await site.workers(1);
  const display = site.open('display');
  display.handleMessage = () => {};
  await display.subscribeAsync('clean/+/#', { qos: 1 });
  await site.send(readings(20));
  await expect.poll(worker.log, LONG).toContain('subscriber to clean/+/# is connected, but acknowledges no outputs');
  expect(await site.command('status')).toMatchObject({ status: 1, stderr: expect.stringContaining('the key mqtt') });
  display.stream.destroy();
  display.end(true);
  await expect.poll(async () => (await site.command('status')).status, LONG).toBe(0);
});
