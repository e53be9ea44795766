// A device that sends numbered frames into a real Node-RED.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { floats } from './wav.js';

/** 1, 2, 3 … as 32-bit integers, which a float64 holds exactly. */
export const numbered = (length) => Array.from({ length }, (_, at) => at + 1);

/** A TCP server, and the settings of a tcp-in node that connects to it. */
export async function device() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const connected = once(server, 'connection').then(([socket]) => {
    onTestFinished(() => void socket.destroy());
    return socket.setNoDelay().on('error', () => {});
  });
  const node = { type: 'tcp in', server: 'client', host: '127.0.0.1', port: server.address().port, datamode: 'stream' };

  /** Sends frames in pieces that never end with one, until the result is called. That gives their number. */
  async function sendFrames() {
    const socket = await connected;
    let [frames, rest] = [0, Buffer.alloc(0)];
    const timer = setInterval(() => {
      const bytes = Buffer.concat([rest, floats([++frames, ++frames], Int32Array)]);
      socket.write(bytes.subarray(0, -3));
      rest = bytes.subarray(-3);
    }, 1);
    onTestFinished(() => clearInterval(timer));
    return () => (clearInterval(timer), socket.write(rest), frames);
  }
  return { node, connected, sendFrames };
}

/** Nodes in a row, with the ids n0, n1 and so on, unless one has its own. */
export const row = (z, nodes) =>
  nodes.map((node, at) => ({ id: `n${at}`, z, x: 0, y: 0, wires: [[nodes[at + 1]?.id ?? `n${at + 1}`]], ...node }));

export const TAB = { id: 'tab', type: 'tab' };
