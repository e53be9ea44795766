import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startNodeRed } from '../../scripts/node-red-process.js';
import { ROOT } from './command.js';

/** A real Node-RED for the length of one test. */
export async function nodeRed(options) {
  const running = await startNodeRed(options);
  onTestFinished(() => running.stop('SIGKILL'));
  return running;
}

/** An example flow, with some settings changed by node type. Its debug nodes print to the log. */
export function example(name, changes = {}) {
  const flow = JSON.parse(readFileSync(join(ROOT, 'examples', `${name}.json`), 'utf8'));
  return flow.map((node) => ({ ...node, ...(node.type === 'debug' ? { console: true } : {}), ...changes[node.type] }));
}
