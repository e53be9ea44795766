// A deploy stops a changed node, and starts its successor some milliseconds later. Node-RED drops whatever is sent to the
// node in between. A hook holds those messages instead, and is there only while a node is awaited.
import { count } from '../../src/base/text.js';
import { isBlock } from '../../src/cascade/block.js';
import type { Message, Node, Red, SendEvent } from './node-red.js';

const HOOK = 'preRoute.tustin-redeploy';
/** Twice as long as Node-RED waits for a node to close. */
const LONGEST_WAIT_MS = 30_000;
const MOST_HELD_BYTES = 2 ** 26;

interface Awaited {
  /** The node that has stopped. It reports any loss. */
  node: Node;
  sinceMs: number;
  messages: Message[];
  bytes: number;
  dropped: number;
}

const awaited = new Map<string, Awaited>();
let timer: NodeJS.Timeout | undefined;

function expectBack(id: string, node: Node): void {
  awaited.set(id, { messages: [], bytes: 0, dropped: 0, ...awaited.get(id), node, sinceMs: performance.now() });
}

/** A subflow instance can be found before it can receive. */
function runningNode({ nodes }: Red, id: string): Node | undefined {
  const node = nodes.getNode(id);
  return typeof node?.receive === 'function' ? node : undefined;
}

function roughBytes({ payload }: Message): number {
  const data = isBlock(payload) ? payload.samples : payload;
  if (ArrayBuffer.isView(data)) return 512 + data.byteLength;
  return 512 + (Array.isArray(data) ? 8 * data.length : typeof data === 'string' ? data.length : 0);
}

/** Returns false, which ends a message's way, for one that it takes. */
function hold(red: Red, { msg, source, destination, cloneMessage }: SendEvent): false | undefined {
  // The last messages of a node that is stopping may be for one that has stopped with it.
  const sender = awaited.get(source.node.id);
  if (sender && !awaited.has(destination.id) && !runningNode(red, destination.id))
    expectBack(destination.id, sender.node);
  const entry = awaited.get(destination.id);
  if (!entry) return undefined;
  if (entry.bytes >= MOST_HELD_BYTES) entry.dropped++;
  else {
    entry.bytes += roughBytes(msg);
    entry.messages.push(cloneMessage ? red.util.cloneMessage(msg) : msg);
  }
  return false;
}

/** Delivers to the nodes that are back. It has to ask, since Node-RED documents no event for the end of a deploy. */
function release(red: Red, pauseMs: number): void {
  for (const [id, { node, sinceMs, messages, dropped }] of awaited) {
    const successor = runningNode(red, id);
    if (!successor && performance.now() - sinceMs < LONGEST_WAIT_MS) continue;
    awaited.delete(id);
    if (!successor) continue;
    if (dropped > 0) node.warn(`The deploy took so long that ${count(dropped, 'message')} could not be held.`);
    for (const message of messages) successor.receive(message);
  }
  if (awaited.size > 0) timer = setTimeout(release, pauseMs, red, 1.1 * pauseMs).unref();
  else red.hooks?.remove(HOOK);
}

/** Holds the messages for a node that is stopping, until there is one with its id again. */
export function holdMessagesFor(red: Red, node: Node): void {
  if (!red.hooks) return;
  if (awaited.size === 0) red.hooks.add(HOOK, (event) => hold(red, event));
  // The path is "tab/node", or "tab/instance/…/node". A subflow instance restarts as a whole, and messages come by its id.
  const path = String(red.util.getSetting(node, 'NR_NODE_PATH')).split('/');
  for (const id of path.length > 2 ? [node.id, node.z, path[1]] : [node.id]) expectBack(id, node);
  clearTimeout(timer);
  timer = setTimeout(release, 2, red, 2).unref();
}

/** Learns which node sends to another, so that it can tell whether a deploy has restarted that one. */
export class SenderWatch {
  private sender: Node | undefined;
  private hook: `preRoute.${string}` | undefined;

  constructor(
    private readonly red: Red,
    private readonly id: string,
  ) {}

  /** Waits for the next message. */
  start(): void {
    if (this.hook) return;
    this.hook = `preRoute.tustin-sender-${this.red.util.generateId()}`;
    this.red.hooks?.add(this.hook, ({ source, destination }) => {
      if (destination.id !== this.id) return;
      this.sender = source.node;
      this.stop();
    });
  }

  stop(): void {
    if (this.hook) this.red.hooks?.remove(this.hook);
    this.hook = undefined;
  }

  /** False too if no message has shown the sender. */
  isStillRunning(): boolean {
    return !!this.sender && this.red.nodes.getNode(this.sender.id) === this.sender;
  }
}
