import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import RED from 'node-red';

/** Runs a flow in a real Node-RED inside this process. */
export async function embedNodeRed(flow, settings = {}) {
  const userDir = mkdtempSync(join(tmpdir(), 'tustin-bench-'));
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
    ...settings,
  });
  await RED.start();
  await started;
  return { RED, cleanUp: () => rmSync(userDir, { recursive: true }) };
}
