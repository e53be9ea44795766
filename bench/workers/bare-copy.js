// Copies each input stream of a fleet to a plain stream, a thousand messages at a time. It answers with its seconds.
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { answer, task } from './task.js';

const nats = await connect({ servers: task.address, noAsyncTraces: true });
const manager = await jetstreamManager(nats);
const client = manager.jetstream({ timeout: 60_000 });

async function prepare(partition) {
  const source = `tustin_bench_in_${partition}`;
  await manager.streams.add({ name: `copy${partition}`, subjects: [`copy._TUSTIN.bench.in.${partition}.>`] });
  const info = await manager.consumers.add(source, { ack_policy: 'none', mem_storage: true });
  const consumer = await client.consumers.get(source, info.name);
  return async () => {
    for (let left = info.num_pending; left > 0; left -= 1000) {
      const sent = [];
      for await (const { subject, data } of await consumer.fetch({ max_messages: Math.min(left, 1000) }))
        sent.push(client.publish(`copy.${subject}`, data));
      await Promise.all(sent);
    }
  };
}

const copies = await Promise.all(Array.from({ length: task.partitions }, (_, partition) => prepare(partition)));
const startMs = performance.now();
await Promise.all(copies.map((copy) => copy()));
const seconds = (performance.now() - startMs) / 1000;
for (const partition of copies.keys()) await manager.streams.delete(`copy${partition}`);
answer(seconds);
