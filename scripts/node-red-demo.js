// npm run node-red: the nodes and a demo flow, in out/node-red. PORT picks the port.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startNodeRed } from './node-red-process.js';

const root = join(import.meta.dirname, '..');
const userDir = join(root, 'out/node-red');
// Edits to the flow are kept from one run to the next.
const flows = existsSync(join(userDir, 'flows.json'))
  ? undefined
  : JSON.parse(readFileSync(join(root, 'samples/demo-flow.json'), 'utf8'));

try {
  const { url, stop } = await startNodeRed({
    userDir,
    flows,
    port: Number(process.env.PORT ?? 1880),
    onOutput: (text) => process.stdout.write(text),
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop());
  console.log(`\nEditor: ${url}\nChart:  ${url}dashboard/demo\nCtrl-C stops it.`);
} catch {
  console.error('Node-RED did not start; its log is above. If the port is taken, set PORT to another.');
  process.exitCode = 1;
}
