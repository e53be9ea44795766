// npm run fleet: a server, two workers and 200 simulated sensors. One worker is killed, and every reading is checked.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { connect } from '@nats-io/transport-node';
import { createSensors } from 'tustin';
import { configFor, startServer, startWorker, untilShared } from '../scripts/fleet-process.js';

const [SENSORS, ROUNDS] = [200, 50];
const recipe = { filter: { type: 'smooth', time: '1min' }, spikes: true };
const fleet = { name: 'demo', input: 'sensors.*', output: 'clean', partitions: 8, recipe };

const folder = mkdtempSync(join(tmpdir(), 'tustin-fleet-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
const server = await startServer({ folder, config: configFor(fleet) }).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
const [file, address] = [join(folder, 'fleet.json'), `nats://127.0.0.1:${server.port}`];
writeFileSync(file, JSON.stringify({ ...fleet, server: address }));
const workers = [startWorker(file), startWorker(file)];
await untilShared(workers);
console.log(`Two workers share ${fleet.partitions} partitions on ${address}.`);

const nats = await connect({ servers: address });
const [wanted, got, library] = [{}, {}, createSensors(recipe)];
const clean = nats.subscribe('clean.>', {
  callback: (_, message) => (got[message.subject] ??= []).push(message.json()),
});
for (let round = 0; round < ROUNDS; round++) {
  if (round === ROUNDS / 2) {
    await workers[0].stop('SIGKILL');
    console.log(`One is killed, after ${round * SENSORS} readings. The sensors go on sending.`);
  }
  for (let sensor = 0; sensor < SENSORS; sensor++) {
    const subject = `sensors.room${sensor}`;
    const reading = { celsius: Math.random() < 0.01 ? -127 : 20 + Math.random(), timestamp: Date.now() };
    nats.publish(subject, JSON.stringify(reading));
    (wanted[`clean.${subject}`] ??= []).push(library.next(subject, reading, reading.timestamp));
  }
  await setTimeout(50);
}
for (let waited = 0; clean.getReceived() < SENSORS * ROUNDS && waited < 300; waited++) await setTimeout(100);

const isWhole = isDeepStrictEqual(got, wanted);
console.log(`The other says: ${workers[1].log().trim().split('\n').at(-1)}`);
console.log(`${SENSORS * ROUNDS} readings went in, and ${clean.getReceived()} came out.`);
console.log(
  isWhole ? 'Each came once, in order, with the bits that createSensors gives.' : 'Some are wrong or missing.',
);
await nats.close();
await workers[1].stop();
await server.stop();
process.exitCode = isWhole ? 0 : 1;
