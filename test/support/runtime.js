import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startNodeRed } from '../../scripts/node-red-process.js';
import { ROOT } from './command.js';

/** A real Node-RED for the length of one test. */
export async function nodeRed(options) {
  const running = await startNodeRed(options);
  onTestFinished(() => running.stop('SIGKILL'));
  const starts = () => running.log().match(/Started (modified )?(flows|nodes)/g).length;
  /** As the editor's button does. `type` is full, flows or nodes. */
  async function deploy(flows, type) {
    const before = starts();
    const headers = { 'content-type': 'application/json', 'node-red-deployment-type': type };
    await fetch(`${running.url}flows`, { method: 'POST', headers, body: JSON.stringify(flows) });
    await expect.poll(starts).toBeGreaterThan(before);
  }
  return { ...running, deploy };
}

/** An example flow, with some settings changed by node type. Its debug nodes print to the log. */
export function example(name, changes = {}) {
  const flow = JSON.parse(readFileSync(join(ROOT, 'examples', `${name}.json`), 'utf8'));
  return flow.map((node) => ({ ...node, ...(node.type === 'debug' ? { console: true } : {}), ...changes[node.type] }));
}
