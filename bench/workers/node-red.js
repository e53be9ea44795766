// One node in a real Node-RED, wired to a node that does nothing. It answers with the seconds for one message.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import RED from 'node-red';
import { noise, timeOf } from '../support.js';
import { answer, task } from './task.js';

const BATCH = 1000;

const userDir = mkdtempSync(join(tmpdir(), 'tustin-bench-'));
const flow = [
  { id: 'tab', type: 'tab' },
  { ...task.node, id: 'subject', z: 'tab', wires: [['end']] },
  { id: 'end', z: 'tab', type: 'link out', links: [] },
];
writeFileSync(join(userDir, 'flows.json'), JSON.stringify(flow));
const started = new Promise((resolve) => RED.events.once('flows:started', resolve));
RED.init({
  userDir,
  nodesDir: [join(import.meta.dirname, '../..')],
  flowFile: 'flows.json',
  httpAdminRoot: false,
  httpNodeRoot: false,
  telemetry: { enabled: false },
  logging: { console: { level: 'off' } },
});
await RED.start();
await started;

const subject = RED.nodes.getNode('subject');
const values = noise(BATCH);
const topics = Array.from({ length: task.topics }, (_, at) => `sensors/${at}`);
let [sent, received] = [0, 0];
RED.nodes.getNode('end').on('input', () => received++);

async function batch() {
  for (let at = 0; at < BATCH; at++)
    subject.receive({ topic: topics[sent++ % topics.length], payload: 20 + values[at] });
  await new Promise(setImmediate);
}
while (sent < 100_000) await batch();
const seconds = await timeOf(batch, { defer: true, maxTime: 0.7 });
rmSync(userDir, { recursive: true });
if (received !== sent) throw new Error(`Only ${received} of ${sent} messages came through.`);
answer(seconds / BATCH);
