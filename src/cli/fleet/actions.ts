import { dirname } from 'node:path';
import { count } from '../../base/text.js';
import type { PartitionStatus } from '../../fleet/manage.js';
import { type Fleet, readFleet } from '../../fleet/settings.js';
import { serverConfig } from '../../fleet/subjects.js';
import { codeOf, describeFailure, plain, tell, UsageError } from '../failure.js';
import { readJsonArgument } from '../spec-argument.js';

function readFile(file: string): Fleet {
  const content = readJsonArgument('the fleet', file);
  try {
    return readFleet(content, dirname(file), process.env);
  } catch (error) {
    throw new UsageError(describeFailure(error, /^\s*\{/.test(file) ? undefined : file));
  }
}

/** The client is optional, so that nobody else has to install it. */
function needingClient(error: unknown): never {
  if (!codeOf(error)?.endsWith('MODULE_NOT_FOUND')) throw error;
  const install = 'npm install @nats-io/transport-node@3.3 @nats-io/jetstream@3.3';
  throw new Error(`A fleet needs the NATS client. Install it beside Tustin, with --global if that is: ${install}`);
}

export function config(file: string): void {
  process.stdout.write(serverConfig(readFile(file).layout));
}

export async function work(file: string, { acceptLoss = false }: { acceptLoss?: boolean }): Promise<void> {
  const fleet = readFile(file);
  const worker = await import('../../fleet/work.js').catch(needingClient);
  const stopping = new AbortController();
  // The first signal hands the partitions over. A second ends the process at once.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.removeAllListeners(signal).once(signal, () => stopping.abort());
  await worker.work(fleet, {
    signal: stopping.signal,
    acceptsLoss: acceptLoss,
    tell,
    warn: (text) => tell(`warning: ${text}`),
  });
}

function table(partitions: PartitionStatus[]): string {
  const rows = partitions.map(({ partition, done, lag, worker }) => [
    partition,
    done ?? '?',
    lag ?? '?',
    worker ?? 'none',
  ]);
  const line = ([partition, done, lag, worker]: unknown[]): string =>
    plain(`${[partition, done, lag].map((cell) => String(cell).padStart(11)).join('')}  ${String(worker)}`.slice(2));
  return [['partition', 'done', 'lag', 'worker'], ...rows].map(line).join('\n');
}

export async function status(file: string, { json }: { json?: boolean }): Promise<void> {
  const fleet = readFile(file);
  const { partitions, fault } = await (await import('../../fleet/manage.js').catch(needingClient)).statusOf(fleet);
  console.log(json ? JSON.stringify({ name: fleet.layout.name, partitions }, null, 2) : table(partitions));
  const idle = partitions.filter(({ worker, lag }) => worker === null || lag === null).length;
  if (idle > 0) throw new Error(`No worker is at work on ${count(idle, 'partition')} of ${partitions.length}.`);
  if (fault) throw new Error(fault);
}

export async function update(file: string): Promise<void> {
  const fleet = readFile(file);
  await (await import('../../fleet/manage.js').catch(needingClient)).update(fleet);
  tell(`The fleet ${fleet.layout.name} now follows this file. Start its workers anew with it.`);
}
