// Servers with accounts, permissions and limits: the fleet works, or names the cure.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jetstream } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { expect, onTestFinished, test } from 'vitest';
import { configFor, startServer } from '../../scripts/fleet-process.js';
import { ROOT, sandbox } from '../support/command.js';
import { cluster, expectAsLibrary, FLEET, LONG, plant, readings, statusOf, untilDone } from '../support/fleet.js';

const failure = (words) => ({ status: 1, stderr: expect.stringMatching(words) });
const untilStatus = (site, wanted) => expect.poll(() => site.command('status'), LONG).toMatchObject(wanted);

const account = (limits, inside = '') =>
  `accounts { PLANT { users: [{ user: u, password: p }]\n${limits && `jetstream: ${limits}`}\n${inside} } }`;

/** A server whose configuration is `configOf` what tustin fleet config prints. */
function accountPlant(configOf, keys = {}) {
  const mappings = configOf(configFor({ ...FLEET, ...keys }));
  return plant({ user: 'u', password: 'p', ...keys }, { mappings, client: { user: 'u', pass: 'p' } });
}

async function expectToWork(site) {
  const sent = readings(500);
  await (await site.workers(1))[0].stop();
  await site.send(sent);
  await site.workers(1);
  await untilDone(site, sent.length);
  expectAsLibrary(await site.stored(), sent);
}

test("a worker's permission that is missing is named", async () => {
  const configs = [
    'authorization { users: [{ user: all, password: p }, { user: some, password: p, permissions: { publish: { deny: "_TUSTIN.>" } } }] }',
  ];
  const site = await plant({ user: 'some', password: 'p' }, { configs, client: { user: 'all', pass: 'p' } });
  expect(await site.command('work')).toMatchObject(failure(/Permissions Violation.*_TUSTIN/));
});

test('the permission that a device needs is named by config, work and status, and lets its readings in', async () => {
  const users = (allowed) =>
    `authorization { users: [{ user: u, password: p }, { user: device, password: p, permissions: { publish: "${allowed}" } }] }`;
  const site = await accountPlant((mappings) => mappings + users('sensors.>'));
  const publish = async () => {
    const device = await connect({ servers: `127.0.0.1:${site.servers[0].port}`, user: 'device', pass: 'p' });
    return jetstream(device)
      .publish('sensors.attic', '21')
      .finally(() => device.close());
  };
  const [worker] = await site.workers(1);
  await expect(publish()).rejects.toThrow();
  await expect.poll(site.servers[0].log).toMatch(/Publish Violation.*_TUSTIN.plant.in/);
  const [advice, allowed] = /must be allowed to publish to "(.*)"/.exec(configFor(FLEET));
  expect(worker.log()).toContain(advice);
  expect(await site.command('status')).toMatchObject({ status: 0, stderr: expect.stringContaining(advice) });
  await site.servers[0].stop();
  await site.restart(0, configFor(FLEET) + users(allowed));
  await untilStatus(site, { status: 0 });
  await publish();
  await untilDone(site, 1);
  await untilStatus(site, { status: 0, stderr: '' });
});

test('the printed mapping works when an account includes it', async () => {
  const box = sandbox();
  const mappings = account('enabled', 'include "../fleet.conf"');
  writeFileSync(box.path('fleet.conf'), configFor(FLEET));
  await expectToWork(await plant({ user: 'u', password: 'p' }, { box, mappings, client: { user: 'u', pass: 'p' } }));
});

test.each([
  ['a mapping outside the account', (mappings) => mappings + account('enabled'), /inside the workers' account/],
  ['an account without JetStream', (mappings) => account('', mappings), /jetstream: enabled/],
  ['max_bytes_required', (mappings) => account('{ max_bytes_required: true }', mappings), /max_bytes_required off/],
])('%s stops a worker, which names the cure', async (_, configOf, cure) =>
  expect(await (await accountPlant(configOf)).command('work')).toMatchObject(failure(cure)),
);

test('too few max_streams are named before the number of partitions is fixed', async () => {
  const site = await accountPlant((mappings) => account('{ max_streams: 12 }', mappings));
  expect(await site.command('work')).toMatchObject(failure(/max_streams from 12 to 13, or use fewer partitions/));
  expect((await site.manager.getAccountInfo()).streams).toBe(0);
});

test('an account with just enough streams and consumers, and no memory, is enough', async () =>
  expectToWork(
    await accountPlant((mappings) => account('{ max_streams: 13, max_consumers: 8, max_mem: 0 }', mappings)),
  ));

test.each(['max_request_batch: 20', 'duplicate_window: "30s"', 'max_ack_pending: 5'])(
  'a server with %s is worked with',
  async (limit) => {
    const site = await plant({}, { configs: [`jetstream { limits { ${limit} } }`] });
    await expectToWork(site);
    for (const keep of ['10s', '1d']) expect((await site.command('update', site.fileWith({ keep }))).status).toBe(0);
  },
);

test('too few max_consumers are named', async () => {
  const site = await accountPlant((mappings) => account('{ max_consumers: 1 }', mappings), { partitions: 1 });
  await (await site.workers(1))[0].stop();
  await expect.poll(async () => (await site.manager.getAccountInfo()).consumers).toBe(0);
  await site.manager.consumers.add('tustin_plant_in_0', { durable_name: 'other', ack_policy: 'explicit' });
  site.worker();
  await untilStatus(site, failure(/held up.*max_consumers/));
});

test('too few max_ha_assets are named', async () => {
  const site = await plant({ replicas: 3 }, { configs: await cluster('jetstream { limits { max_ha_assets: 3 } }') });
  const worker = site.worker();
  await expect.poll(worker.log, LONG).toMatch(/_(in|out|state)_\d cannot be made.*max_ha_assets/);
  await untilStatus(site, failure(/max_ha_assets/));
});

test.each([{ max_msgs: 10, discard: 'new' }, { max_bytes: 10, discard: 'new' }, { max_msg_size: 10 }])(
  'an output stream with %j is named, and loses nothing',
  async (limit) => {
    const [site, sent] = [await plant({ partitions: 1 }), readings(100)];
    await site.workers(1);
    await site.manager.streams.update('tustin_plant_out_0', limit);
    await site.send(sent);
    await untilStatus(site, failure(/held up.*Take max_msgs/));
    await site.manager.streams.update('tustin_plant_out_0', { max_msgs: -1, max_bytes: -1, max_msg_size: -1 });
    await untilDone(site, sent.length);
    expectAsLibrary(await site.stored(), sent);
  },
);

test.each([
  ['max_file_store', (mappings) => `${account('enabled', mappings)}\njetstream { max_file_store: 700KB }`],
  ['max_file', (mappings) => account('{ max_file: 700KB }', mappings)],
])('a store that is at its %s is named by the status, with the worker, and loses nothing', async (limit, configOf) => {
  const roomy = (mappings) => account('enabled', mappings);
  const [site, sent] = [await accountPlant(roomy, { partitions: 1 }), readings(3000)];
  await (await site.workers(1))[0].stop();
  await site.send(sent);
  await site.servers[0].stop();
  await site.restart(0, configOf(configFor({ ...FLEET, partitions: 1 })));
  const worker = site.worker();
  await expect.poll(worker.log).toContain(limit);
  const { status, stdout, stderr } = await site.command('status');
  expect([status, stdout]).toEqual([1, expect.stringMatching(`-${worker.child.pid}-.* \\(held up\\)`)]);
  expect(stderr).toMatch(`store is full`);
  expect(stderr).not.toContain('No worker');
  expect((await statusOf(site))[0].heldUp).toContain(limit);
  await site.servers[0].stop();
  await site.restart(0);
  await untilDone(site, sent.length);
  expectAsLibrary(await site.stored(), sent);
  await untilStatus(site, { status: 0 });
});

async function fillStore({ manager }) {
  await manager.streams.add({ name: 'other', subjects: ['other'] });
  const fill = async () => {
    for (;;) await manager.jetstream().publish('other', Buffer.alloc(50_000));
  };
  await expect(fill()).rejects.toThrow('insufficient resources');
}

test('a store that fills while there is no backlog fails the status until there is room', async () => {
  const site = await plant({}, { configs: ['jetstream { max_file_store: 700KB }'] });
  await site.workers(1);
  await fillStore(site);
  await untilStatus(site, failure(/store is full/));
  await site.manager.streams.delete('other');
  await untilStatus(site, { status: 0 });
});

test('so does a store that is full before the fleet is made', async () => {
  const site = await plant({}, { configs: ['jetstream { max_file_store: 700KB }'] });
  await fillStore(site);
  site.worker();
  await untilStatus(site, failure(/store is full/));
});

test("the quick start keeps off the port of Debian's own server, which is named if a worker meets it", async () => {
  const docs = readFileSync(join(ROOT, 'docs/fleet.md'), 'utf8');
  const [, port] = /^nats-server -c fleet.conf .*-p (\d+)/m.exec(docs) ?? [];
  expect(port).not.toBe('4222');
  expect(docs).toContain(`"server": "nats://127.0.0.1:${port}"`);

  const box = sandbox();
  const plain = await startServer({ folder: box.path('plain'), config: '', hasJetStream: false });
  onTestFinished(() => plain.stop());
  writeFileSync(box.path('plant.json'), JSON.stringify({ ...FLEET, server: `127.0.0.1:${plain.port}` }));
  expect(box.run('fleet work plant.json')).toMatchObject(failure(/without JetStream.*Debian's package.*another port/));
});
