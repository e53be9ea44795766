import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { configFor, SERVER, SERVER_ENV, startServer, startWorker, untilShared } from '../scripts/fleet-process.js';
import { inProcess, median, noise } from './support.js';

const READINGS = 200_000;
const ROUNDS = 3;
const recipe = { filter: { type: 'smooth', time: '1min' }, spikes: true };

const peakMb = ({ child }) => /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024;

async function totalOf(manager, kind, what) {
  let total = 0;
  for await (const { config, state } of manager.streams.list())
    if (config.name.includes(`_${kind}_`)) total += state[what];
  return total;
}

/** A backlog on a new server, for the bare loop and then for one worker. */
async function measure(folder, partitions, sensors) {
  const fleet = { name: 'bench', input: 'sensors.*', output: 'clean', partitions, recipe };
  const server = await startServer({ folder, config: configFor(fleet) });
  const [file, address] = [join(folder, 'fleet.json'), `127.0.0.1:${server.port}`];
  writeFileSync(file, JSON.stringify({ ...fleet, server: address }));
  const maker = startWorker(file);
  await untilShared([maker]);
  await maker.stop();

  const nats = await connect({ servers: address });
  const manager = await jetstreamManager(nats);
  for (const [at, value] of noise(READINGS).entries()) {
    const reading = JSON.stringify({ value: Number((20 + value).toFixed(3)), timestamp: 1.79e12 + at });
    if (at % 1000 < 999) nats.publish(`sensors.s${at % sensors}`, reading);
    else await manager.jetstream().publish(`sensors.s${at % sensors}`, reading);
  }
  while ((await totalOf(manager, 'in', 'messages')) < READINGS) await setTimeout(50);
  const bareSeconds = inProcess('bare-copy.js', { address, partitions });

  // From its first output to its last.
  let startMs;
  nats.subscribe('clean.>', { max: 1, callback: () => (startMs = performance.now()) });
  await nats.flush();
  const worker = startWorker(file);
  while ((await totalOf(manager, 'out', 'messages')) < READINGS) await setTimeout(100);
  const seconds = (performance.now() - startMs) / 1000;
  const memory = process.platform === 'linux' ? { workerMb: peakMb(worker), serverMb: peakMb(server) } : {};
  await worker.stop();
  const bytes = async (kind) => totalOf(manager, kind, 'bytes');
  const sizes = {
    disk: ((await bytes('in')) + (await bytes('out'))) / READINGS,
    state: (await bytes('state')) / sensors,
  };
  await nats.close();
  await server.stop();
  return { seconds, bareSeconds, ...memory, ...sizes };
}

export default async function fleet() {
  const title = `A fleet's worker on a backlog of ${READINGS} readings`;
  if (spawnSync(SERVER, ['-v'], { env: SERVER_ENV }).status !== 0)
    return { title, rows: [{ skipped: 'It needs nats-server.' }] };
  const rows = [];
  for (const [partitions, sensors] of [
    [1, 1000],
    [16, 1000],
    [16, 100_000],
  ]) {
    const runs = [];
    while (runs.length < ROUNDS) {
      const folder = mkdtempSync(join(tmpdir(), 'tustin-bench-'));
      runs.push(await measure(folder, partitions, sensors).finally(() => rmSync(folder, { recursive: true })));
    }
    const middle = (figure) => median(runs.map(figure));
    rows.push({
      partitions,
      sensors,
      'readings a second': middle(({ seconds }) => READINGS / seconds),
      '× bare copy': middle(({ seconds, bareSeconds }) => bareSeconds / seconds),
      'worker MB': middle(({ workerMb }) => workerMb),
      'server MB': middle(({ serverMb }) => serverMb),
      'bytes on disk a reading': middle(({ disk }) => disk),
      'checkpoint bytes a sensor': middle(({ state }) => state),
    });
  }
  return { title, rows };
}
