// Servers and workers on loopback, for the fleet's demo, tests and benchmark. None outlives the process that started it.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const MAIN = join(import.meta.dirname, '../dist/src/bin/main.js');

/** NATS_SERVER names another build of the server. */
export const SERVER = process.env.NATS_SERVER || 'nats-server';

/** Debian puts the server where only root looks. */
export const SERVER_ENV = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

function launch(program, args, env) {
  const child = spawn(program, args, { env, stdio: ['ignore', 'ignore', 'pipe'] });
  running.add(child);
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (log += text));
  const exited = once(child, 'close').then(([status]) => (running.delete(child), status));
  return { child, exited, log: () => log, stop: (signal = 'SIGTERM') => (child.kill(signal), exited) };
}

/** Resolves once it takes clients. A port of -1 is any that is free. */
export async function startServer({ folder, config, port = -1, hasJetStream = true }) {
  mkdirSync(folder, { recursive: true });
  const file = join(folder, 'nats.conf');
  writeFileSync(file, config);
  const store = hasJetStream ? ['-js', '-sd', folder] : [];
  const server = launch(SERVER, ['-c', file, ...store, '-a', '127.0.0.1', '-p', port], SERVER_ENV);
  await new Promise((resolve, reject) => {
    server.child.stderr.on('data', () => server.log().includes('Server is ready') && resolve());
    server.exited.then(
      () => reject(new Error(`nats-server stopped:\n${server.log()}`)),
      (cause) => reject(new Error('nats-server is not installed. On Debian: apt install nats-server', { cause })),
    );
  });
  const portFor = (what) => Number(new RegExp(`Listening for ${what}.*:(\\d+)`).exec(server.log())?.[1]);
  return { ...server, port: portFor('client'), mqttPort: portFor('MQTT') };
}

/** What the server needs for a fleet. */
export const configFor = (fleet) =>
  execFileSync(process.execPath, [MAIN, 'fleet', 'config', JSON.stringify(fleet)], { encoding: 'utf8' });

export const startWorker = (file, flags = [], env = {}) =>
  launch(process.execPath, [MAIN, 'fleet', 'work', file, ...flags], { ...process.env, ...env });

/** Resolves once the workers' latest words add up to all the partitions, shared evenly. */
export async function untilShared(workers) {
  for (const endMs = Date.now() + 60_000; ;) {
    const shares = workers.map(({ log }) => [...log().matchAll(/has (\d+) of (\d+) partitions/g)].at(-1) ?? []);
    const [counts, total] = [shares.map((share) => Number(share[1])), Number(shares[0][2])];
    if (counts.reduce((a, b) => a + b) === total && Math.max(...counts) - Math.min(...counts) <= 1) return;
    if (Date.now() > endMs || workers.some(({ child }) => child.exitCode !== null))
      throw new Error(`The workers have not shared the partitions:\n${workers.map(({ log }) => log()).join('')}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}
