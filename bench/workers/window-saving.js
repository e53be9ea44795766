// A filter node with a full window, in a real Node-RED with a store on disk. It answers with the longest time for which
// the event loop stood still while the state was saved, several times over, and written out.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { noise } from '../support.js';
import { embedNodeRed } from './embedded.js';
import { answer, task } from './task.js';

const contextStorage = { default: { module: 'localfilesystem', config: { flushInterval: 0.2 } } };
const node = {
  id: 'f',
  z: 'tab',
  x: 0,
  y: 0,
  type: 'tustin-filter',
  filter: task.filter,
  timing: 'timestamp',
  saveInterval: 0.5,
};
const { RED, cleanUp } = await embedNodeRed([{ id: 'tab', type: 'tab' }, node], { contextStorage });

const values = noise(task.readings + 100);
let count = 0;
const read = () => RED.nodes.getNode('f').receive({ payload: 20 + values[count], timestamp: 1.79e12 + 1000 * count++ });
while (count < task.readings) {
  read();
  if (count % 1000 === 0) await setImmediate();
}

const delays = monitorEventLoopDelay({ resolution: 1 });
delays.enable();
for (let round = 0; round < 40; round++) await setTimeout(100, read());
const [pauseMs, { size }] = [delays.max / 1e6, statSync(join(RED.settings.userDir, 'context/tab/f.json'))];
cleanUp();
answer({ pauseMs, bytes: size });
