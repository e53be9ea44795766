// Real servers, and workers that are killed, frozen and cut off.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createSensors } from 'tustin';
import { untilShared } from '../../scripts/fleet-process.js';
import { ROOT, sandbox } from '../support/command.js';
import {
  cluster,
  expectAsLibrary,
  plant,
  readings,
  RECIPE,
  relay,
  statusOf,
  until,
  untilDone,
} from '../support/fleet.js';
import { START_MS } from '../support/sensors.js';

test('npm run fleet loses nothing', () => {
  const output = execFileSync(process.execPath, [join(ROOT, 'samples/fleet.js')], {
    encoding: 'utf8',
    timeout: 100_000,
  });
  expect(output).toContain('10000 readings went in, and 10000 came out.\nEach came once');
});

test('workers that are killed, frozen and woken put each reading out once', async () => {
  const [site, sent] = [await plant(), readings(12_000)];
  const heard = await site.listen('clean.>');
  const [killed, frozen] = await site.workers(3);
  await site.send(sent.slice(0, 3000));
  killed.stop('SIGKILL');
  await site.send(sent.slice(3000, 6000));
  frozen.child.kill('SIGSTOP');
  await site.send(sent.slice(6000, 9000));
  await until(heard, 9000);
  frozen.child.kill('SIGCONT');
  await site.send(sent.slice(9000));
  await until(heard, sent.length);
  await setTimeout(3000);
  expectAsLibrary(heard, sent);
});

test('two workers that cannot hear each other both work on every partition, and still nothing is doubled', async () => {
  // A relay gives the second worker's beats another subject.
  const [site, sent] = [await plant(), readings(6000)];
  const server = await relay(site.servers[0].port, ['plant.beat', 'plant.mute'], ['plant.mute', 'plant.beat']);
  const heard = await site.listen('clean.>');
  await site.workers(1);
  await site.workers(1, site.fileWith({ server }));
  await site.send(sent);
  await until(heard, sent.length);
  await setTimeout(2000);
  expectAsLibrary(heard, sent);
});

test('workers share evenly as they come and go, and hand over at once on SIGTERM', async () => {
  const [site, sent] = [await plant({ partitions: 7 }), readings(2000)];
  expect((await site.command('status')).stderr).toContain('no fleet plant yet');
  const heard = await site.listen('clean.>');
  const workers = await site.workers(1);
  await site.send(sent.slice(0, 1000));
  workers.push(site.worker(), site.worker());
  await untilShared(workers);
  const shares = {};
  for (const { worker } of await statusOf(site)) shares[worker] = (shares[worker] ?? 0) + 1;
  expect(Object.values(shares).sort()).toEqual([2, 2, 3]);

  // The last words of a worker that leaves release its partitions, so nobody waits for its silence.
  const beats = await site.listen('_TUSTIN.plant.beat');
  expect(await workers[0].stop()).toBe(0);
  const own = beats.map(([, text]) => JSON.parse(text)).filter(({ id }) => id.includes(`-${workers[0].child.pid}-`));
  expect(own.at(-1)).toMatchObject({ held: [], isLeaving: true });
  await untilShared(workers.slice(1));
  await site.send(sent.slice(1000, 1500));
  await until(heard, 1500);
  expect((await site.command('status')).status).toBe(0);

  await Promise.all(workers.map((worker) => worker.stop()));
  await site.send(sent.slice(1500));
  expect(await site.command('status')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('7 partitions of 7'),
  });
  expect((await statusOf(site)).reduce((sum, { lag }) => sum + lag, 0)).toBe(500);
  // What was worked on is gone from the input, so only the checkpoints can make this right.
  for (const { partition, done } of await statusOf(site))
    await site.manager.streams.purge(`tustin_plant_in_${partition}`, { seq: done + 1 });
  await site.workers(1);
  await until(heard, sent.length);
  expectAsLibrary(heard, sent);
});

test.each(['SIGINT', 'SIGKILL'])('workers outlast a restart of the server after %s', async (signal) => {
  const [site, sent] = [await plant(), readings(6000)];
  const workers = await site.workers(2);
  await site.send(sent.slice(0, 2000));
  const sending = site.send(sent.slice(2000));
  await setTimeout(100);
  await site.servers[0].stop(signal);
  await setTimeout(3000);
  await site.restart(0);
  await sending;
  await untilDone(site, sent.length);
  expectAsLibrary(await site.stored(), sent);
  expect(workers.map(({ child }) => child.exitCode)).toEqual([null, null]);
  expect(workers.map(({ log }) => log()).join()).not.toContain('another message');
});

test('three replicas outlast the loss of a server', { timeout: 240_000 }, async () => {
  const [site, sent] = [await plant({ replicas: 3 }, { configs: await cluster() }), readings(6000)];
  const [worker] = await site.workers(2);
  expect(worker.log().includes('can diverge')).toBe(site.nats.info.version.startsWith('2.9.'));
  await site.send(sent.slice(0, 2000));
  const { leader } = (await site.manager.streams.info('tustin_plant_out_0')).cluster;
  const sending = site.send(sent.slice(2000));
  await setTimeout(100);
  await site.servers[Number(leader.slice(1))].stop('SIGKILL');
  await sending;
  await untilDone(site, sent.length);
  expectAsLibrary(await site.stored(), sent);
});

test('what cannot be read goes to the rejects with its reason, and blocks nothing', async () => {
  const site = await plant({ partitions: 1, recipe: { filter: { type: 'analog', gain: 2 } } });
  const [heard, rejects] = [await site.listen('clean.>'), await site.listen('rejects.>')];
  await site.workers(1);
  const bad = [
    ['sensors.a', '{"value": 1', /not valid JSON/],
    ['sensors.a', Buffer.alloc(2 ** 20, '1'), /1048576 bytes/],
    ['sensors.a', Buffer.of(0xff, 0xfe), /not text/],
    ['sensors.a', 'warm', /must be a number/],
    ['sensors.a', '{"value": 1, "timestamp": "soon"}', /timestamp must be/],
    [`sensors.${'x'.repeat(3000)}`, '1', /subject/],
    ['sensors.*', '1', /subject/],
  ];
  for (const [subject, data] of [...bad, ['sensors.a', '4'], ['sensors.a', 'unavailable']])
    site.nats.publish(subject, data);
  await expect.poll(() => heard.map(([, text]) => text)).toEqual(['8', 'unavailable']);
  expect(rejects.map(([, text]) => JSON.parse(text).text)).toEqual(
    bad.map(([, , reason]) => expect.stringMatching(reason)),
  );
});

test('a worker with another recipe or partition count is refused, and update changes the recipe with no jump', async () => {
  const [site, sent] = [await plant(), readings(2000)];
  const heard = await site.listen('clean.>');
  const [first, second] = await site.workers(2);
  const filter = { type: 'smooth', time: '5s' };
  const changed = site.fileWith({ recipe: { ...RECIPE, filter }, keep: '1h' });
  expect(await site.command('work', changed)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/another recipe.*fleet update/),
  });
  for (const words of ['work', 'update'])
    expect((await site.command(words, site.fileWith({ partitions: 5 }))).stderr).toContain(
      'partitions 4, and this file has 5',
    );
  expect((await site.command('work', site.fileWith({ name: 'other' }))).stderr).toContain('tustin fleet config');

  await site.send(sent.slice(0, 1000));
  await until(heard, 1000);
  // One leaves no checkpoint, so its readings are replayed by the former recipe.
  await first.stop('SIGKILL');
  expect((await site.command('update', changed)).status).toBe(0);
  expect(await second.exited).toBe(1);
  await site.send(sent.slice(1000));
  await site.workers(1, changed);
  await until(heard, sent.length);
  const sensors = createSensors(RECIPE);
  expectAsLibrary(heard.slice(0, 1000), sent.slice(0, 1000), sensors);
  sensors.retune(filter);
  expectAsLibrary(heard.slice(1000), sent.slice(1000), sensors);
  expect((await site.manager.streams.info('tustin_plant_in_0')).config.max_age).toBe(3600e9);
});

test('a total does not go on from a smoothed value', async () => {
  const site = await plant({ partitions: 1 });
  const heard = await site.listen('clean.>');
  const hour = (at) => [['sensors.a', { watts: 2000, timestamp: START_MS + 3.6e6 * at }]];
  await site.workers(1);
  await site.send(hour(0));
  await until(heard, 1);
  const changed = site.fileWith({ recipe: { filter: { type: 'total', per: 'h' }, round: 3 } });
  await site.command('update', changed);
  await site.workers(1, changed);
  for (const at of [1, 2]) await site.send(hour(at));
  await expect.poll(() => heard.map(([, text]) => JSON.parse(text).watts)).toEqual([2000, 0, 2000]);
});

test('a server that has lost the mapping, or the streams, or that does not answer, is named', async () => {
  const box = sandbox();
  const site = await plant({}, { box });
  const [worker] = await site.workers(1);
  await site.servers[0].stop();
  await site.restart(0, '');
  await expect.poll(worker.log).toContain('gets no new readings');
  await expect
    .poll(() => site.command('status'))
    .toMatchObject({ status: 1, stderr: expect.stringContaining('mappings block') });
  site.servers[0].child.kill('SIGSTOP');
  expect(await site.command('status')).toMatchObject({ status: 1, stderr: expect.stringContaining('timeout') });
  await site.servers[0].stop('SIGKILL');
  rmSync(box.path('server0'), { recursive: true });
  await site.restart(0);
  expect([await worker.exited, worker.log()]).toEqual([1, expect.stringContaining('has lost the streams')]);
});

test('input that retention has dropped stops a worker, until the loss is accepted', async () => {
  const [site, sent] = [await plant({ partitions: 1, keep: '2s' }), readings(1300)];
  const [heard, rejects] = [await site.listen('clean.>'), await site.listen('rejects.unknown')];
  const [first] = await site.workers(1);
  await site.send(sent.slice(0, 100));
  await until(heard, 100);
  await first.stop();
  await site.send(sent.slice(100, 1200));
  await expect.poll(async () => (await site.manager.streams.info('tustin_plant_in_0')).state.messages).toBe(0);
  expect(await site.command('work')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/1100 messages left .*--accept-loss/),
  });

  await untilShared([site.worker(undefined, ['--accept-loss'])]);
  await site.send(sent.slice(1200));
  await until(heard, 200);
  expectAsLibrary(heard, sent.toSpliced(100, 1100));
  expect(rejects.map(([, text]) => JSON.parse(text).reason)).toEqual(Array(1100).fill('lost'));
});

test.each(['in', 'out'])('so does the loss of the end of the stream "%s"', async (kind) => {
  const [site, sent] = [await plant({ partitions: 1 }), readings(200)];
  const heard = await site.listen('clean.>');
  const [first] = await site.workers(1);
  await site.send(sent.slice(0, 100));
  await until(heard, 100);
  await first.stop();
  await site.manager.streams.delete(`tustin_plant_${kind}_0`);
  expect((await site.command('work')).stderr).toContain(`lost the last 100 messages of tustin_plant_${kind}_0`);
  await untilShared([site.worker(undefined, ['--accept-loss'])]);
  await site.send(sent.slice(100));
  await until(heard, 200);
  expectAsLibrary(heard, sent);
});

// That is what a replica that has diverged looks like, or a stream that fills again at once after a power cut.
test('other readings under numbers that are already answered are named', async () => {
  const [site, sent] = [await plant({ partitions: 1 }), readings(250)];
  const heard = await site.listen('clean.>');
  const [worker] = await site.workers(1);
  await site.send(sent.slice(0, 100));
  await until(heard, 100);
  worker.child.kill('SIGSTOP');
  const { config } = await site.manager.streams.info('tustin_plant_in_0');
  await site.manager.streams.delete(config.name);
  await site.manager.streams.add(config);
  await site.send(sent.slice(100));
  worker.child.kill('SIGCONT');
  await expect.poll(worker.log).toMatch(/another message 100 in tustin_plant_in_0.*no output/);
  await until(heard, 150);
});

test('a checkpoint of many sensors is stored in pieces, and a long backlog takes little memory', async () => {
  const [site, sent] = [await plant({ partitions: 1 }), readings(40_000, 20_000)];
  const heard = await site.listen('clean.>');
  const [first] = await site.workers(1);
  await site.send(sent.slice(0, 20_000));
  await until(heard, 20_000);
  await first.stop();
  const { state } = await site.manager.streams.info('tustin_plant_state_0');
  expect(state.bytes).toBeGreaterThan(2 * 2 ** 20);
  await site.manager.streams.purge('tustin_plant_in_0');
  await site.send(sent.slice(20_000));
  const large = JSON.stringify({ note: 'x'.repeat(60_000) });
  for (let at = 0; at < 8000; at++) await site.manager.jetstream().publish('sensors.large', large);
  heard.length = 0;
  const [second] = await site.workers(1);
  await untilDone(site, 48_000);
  const sensors = createSensors(RECIPE);
  for (const [key, reading] of sent.slice(0, 20_000)) sensors.next(key, reading, reading.timestamp);
  expectAsLibrary(heard.slice(0, 20_000), sent.slice(20_000), sensors);
  const peakKb = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${second.child.pid}/status`, 'utf8'))[1]);
  expect(peakKb / 1024).toBeLessThan(250);
});

// The server's configuration and all streams of a fleet that has had three readings. It must never be regenerated.
test('a fleet of version 1 goes on', async () => {
  const { fleet, config, streams } = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/fleet-v1.json'), 'utf8'));
  const site = await plant(fleet, { mappings: config });
  for (const [name, { subjects, republish, messages }] of Object.entries(streams)) {
    await site.manager.streams.add({ name, subjects, republish });
    const [[first, subject]] = messages;
    for (let seq = 1; seq < first; seq++) await site.manager.jetstream().publish(subject);
    for (const [, own, text] of messages) await site.manager.jetstream().publish(own, text);
  }
  await site.manager.streams.purge('tustin_plant_in_0');
  const heard = await site.listen('clean.>');
  await site.workers(1);
  await site.send([['sensors.heater', { watts: 0, timestamp: 1790007200 }]]);
  // An hour at 2 kW, and one at 1 kW.
  await expect.poll(() => heard.map(([, text]) => JSON.parse(text).watts)).toEqual([expect.closeTo(3, 12)]);
});

test('credentials and TLS come from the file or the environment, and are never printed', async () => {
  const box = sandbox();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem';
  execFileSync('openssl', [...request.split(' '), '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'], {
    cwd: box.folder,
    stdio: 'ignore',
  });
  const [cert, key] = [box.path('cert.pem'), box.path('key.pem')];
  const configs = [
    `authorization { user: worker, password: "s3cret@x" }\ntls { cert_file: "${cert}", key_file: "${key}", ca_file: "${cert}", verify: true }`,
  ];
  const client = { user: 'worker', pass: 's3cret@x', tls: { caFile: cert, certFile: cert, keyFile: key } };
  const site = await plant({}, { configs, box, client });
  const tls = { ca: 'cert.pem', cert: 'cert.pem', key: 'key.pem' };
  const at = (login) => `tls://${login}@127.0.0.1:${site.servers[0].port}`;
  const workers = [
    site.worker(site.fileWith({ ...tls, server: at('worker:s3cret%40x') })),
    site.worker(site.fileWith(), [], {
      NATS_USER: 'worker',
      NATS_PASSWORD: 's3cret@x',
      NATS_CA: cert,
      NATS_CERT: cert,
      NATS_KEY: key,
    }),
  ];
  await untilShared(workers);
  const heard = await site.listen('clean.>');
  await site.send([['sensors.a', { value: 1, timestamp: START_MS }]]);
  await until(heard, 1);

  const refused = await Promise.all(
    [
      { ...tls, server: at('worker:s3cret-wrong') },
      { server: at('worker:s3cret%40x') },
      { ...tls, creds: 's3cret' },
    ].map((keys) => site.command('work', site.fileWith(keys))),
  );
  expect(refused.map(({ stderr }) => stderr)).toEqual(
    [/refuses these credentials/, /certificate.*Check ca/, /creds names cannot be read/].map((text) =>
      expect.stringMatching(text),
    ),
  );
  const definition = await site.manager.streams.getMessage('tustin_plant', { seq: 1 });
  expect(JSON.stringify([refused, workers.map(({ log }) => log()), definition.string()])).not.toContain('s3cret');
});
