// Flows round a node under test in a real Node-RED, which take messages over HTTP.
import { expect } from 'vitest';

/** POST /in takes a list of messages and sends them to `target`. GET /out hands over what has reached "keep". */
export const harness = (target) => [
  { id: 'tab', type: 'tab', label: 'Flow' },
  ...[
    { id: 'in', type: 'http in', url: '/in', method: 'post', wires: [['source']], x: 90, y: 400 },
    {
      id: 'source',
      type: 'function',
      name: 'sensor',
      func: 'return [msg.payload, { ...msg, payload: "" }]',
      outputs: 2,
      wires: [[target].flat(), ['answer']],
      x: 110,
      y: 100,
    },
    {
      id: 'keep',
      type: 'function',
      func: 'flow.set("out", [...(flow.get("out") ?? []), msg.payload])',
      x: 560,
      y: 100,
    },
    { id: 'out', type: 'http in', url: '/out', method: 'get', wires: [['give']], x: 90, y: 460 },
    {
      id: 'give',
      type: 'function',
      func: 'msg.payload = flow.get("out") ?? []; flow.set("out", []); return msg',
      wires: [['answer']],
      x: 250,
      y: 460,
    },
    { id: 'answer', type: 'http response', x: 420, y: 400 },
  ].map((node) => ({ z: 'tab', outputs: 1, wires: [[]], ...node })),
];

export const filterNode = (settings) => ({
  id: 'f',
  z: 'tab',
  type: 'tustin-filter',
  x: 300,
  y: 100,
  wires: [['keep']],
  ...settings,
});

/** Sends messages in, and gives the payloads that come out. */
export async function pass(url, messages, expected = messages.length) {
  const headers = { 'content-type': 'application/json' };
  await fetch(new URL('/in', url), { method: 'POST', headers, body: JSON.stringify(messages) });
  const outputs = [];
  await expect.poll(async () => outputs.push(...(await (await fetch(new URL('/out', url))).json()))).toBe(expected);
  return outputs;
}
