// Nodes that take turns in one real Node-RED, each wired to a node that does nothing. It answers with their seconds
// for one message.
import { meanInTurns, noise } from '../support.js';
import { embedNodeRed } from './embedded.js';
import { answer, task } from './task.js';

const BATCH = task.samples ? 4 : 1000;

const flow = [
  { id: 'tab', type: 'tab' },
  ...Object.entries(task.nodes).map(([id, node]) => ({
    ...node,
    id,
    z: 'tab',
    x: 0,
    y: 0,
    wires: [['end', ...(node.alsoTo ?? [])]],
  })),
  { id: 'other', z: 'tab', x: 0, y: 0, type: 'link out', links: [] },
  { id: 'sidebar', z: 'tab', x: 0, y: 0, type: 'debug', active: true, tosidebar: true, complete: 'payload' },
  { id: 'end', z: 'tab', x: 0, y: 0, type: 'link out', links: [] },
];
const { RED, cleanUp } = await embedNodeRed(flow);

const values = noise(BATCH);
const block = { samples: noise(task.samples ?? 0), channels: 2, sampleRate: 48000 };
const topics = Array.from({ length: task.topics }, (_, at) => `sensors/${at}`);
let missing = 0;
RED.nodes.getNode('end').on('input', () => missing--);

function batchFor(id) {
  const subject = RED.nodes.getNode(id);
  let sent = 0;
  return async () => {
    for (let at = 0; at < BATCH; at++)
      subject.receive({
        topic: topics[sent++ % topics.length],
        payload: task.samples ? { ...block } : 20 + values[at],
      });
    missing += BATCH;
    await new Promise(setImmediate);
  };
}
const batches = Object.fromEntries(Object.keys(task.nodes).map((id) => [id, batchFor(id)]));
await meanInTurns(batches, 2);
const seconds = await meanInTurns(batches);
cleanUp();
if (missing !== 0) throw new Error(`${missing} messages did not come through.`);
answer(Object.fromEntries(Object.entries(seconds).map(([id, each]) => [id, each / BATCH])));
