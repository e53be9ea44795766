// What Tustin's hook costs other people's flows. Plain numbers go through many subflow instances, before and after a
// Tustin node has sent a block. It answers with the ratio of their CPU times.
import { median } from '../support.js';
import { embedNodeRed } from './embedded.js';
import { answer, task } from './task.js';

const placed = (z, node) => ({ z, x: 0, y: 0, ...node });
const ids = Array.from({ length: task.instances }, (_, at) => `instance${at}`);
const { RED, cleanUp } = await embedNodeRed([
  { id: 'tab', type: 'tab' },
  { id: 'part', type: 'subflow', in: [{ wires: [{ id: 'a' }] }], out: [{ wires: [{ id: 'b', port: 0 }] }] },
  placed('part', { id: 'a', type: 'junction', wires: [['b']] }),
  placed('part', { id: 'b', type: 'junction', wires: [[]] }),
  ...ids.map((id) => placed('tab', { id, type: 'subflow:part', wires: [['end']] })),
  placed('tab', { id: 'pcm', type: 'tustin-pcm', sampleRate: 8000, wires: [['end']] }),
  placed('tab', { id: 'end', type: 'link out', links: [] }),
]);
const instances = ids.map((id) => RED.nodes.getNode(id));

async function cpuTime() {
  const times = [];
  for (const endMs = performance.now() + 3000; performance.now() < endMs;) {
    const before = process.cpuUsage();
    for (let payload = 0; payload < 10; payload++) for (const instance of instances) instance.receive({ payload });
    for (let hop = 0; hop < 4; hop++) await new Promise(setImmediate);
    const { user, system } = process.cpuUsage(before);
    times.push(user + system);
  }
  return median(times);
}

await cpuTime();
const without = await cpuTime();
RED.nodes.getNode('pcm').receive({ payload: Buffer.alloc(2) });
const ratio = (await cpuTime()) / without;
cleanUp();
answer(ratio);
