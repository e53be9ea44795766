// Node-RED clones a message for each wire after the first, and its clone walks a typed array element by element. So does
// its debug node. A hook on the way between nodes copies such arrays whole instead.
import { isRecord } from '../../src/base/fields.js';
import { isBlock } from '../../src/cascade/block.js';
import { type FloatArray, isFloatArray } from '../../src/cascade/samples.js';
import { type Path, withValues } from '../../src/sensors/paths.js';
import type { Message, Red, SendEvent } from './node-red.js';

const HOOK = 'preRoute.tustin';
const DEEPEST = 4;

/** Only in plain objects: a request or a socket in a message is not to be looked into. */
function findArrays(value: object, path: Path, found: { path: Path; samples: FloatArray }[]): typeof found {
  for (const key in value) {
    const inner = (value as Message)[key];
    if (typeof inner !== 'object') continue;
    if (isFloatArray(inner)) found.push({ path: [...path, key], samples: inner });
    else if (isRecord(inner) && inner.constructor?.name === 'Object' && path.length + 1 < DEEPEST)
      findArrays(inner, [...path, key], found);
  }
  return found;
}

/** A debug node changes nothing, so it needs no copy. The sidebar shows this as it does a long plain array. */
function viewForDebug(samples: FloatArray, shown: number): FloatArray {
  if (samples.length <= shown) return samples.slice();
  const start = samples.slice(0, shown);
  const toJSON = (): object => ({ __enc__: true, type: 'array', data: Array.from(start), length: samples.length });
  return Object.defineProperty(samples.subarray(), 'toJSON', { value: toJSON });
}

/** Unlike `slice`, it does not first fill the memory with zeros. */
function copyOf(samples: FloatArray): FloatArray {
  const { buffer } = Buffer.allocUnsafeSlow(samples.byteLength);
  const copy = samples.BYTES_PER_ELEMENT === 8 ? new Float64Array(buffer) : new Float32Array(buffer);
  copy.set(samples);
  return copy;
}

/** The message that is being sent, while it has gone only to debug nodes. The next wire may have its arrays. */
let unclaimed: WeakRef<Message> | undefined;

function route({ nodes, util, settings }: Red, event: SendEvent): void {
  const { msg: message, cloneMessage } = event;
  const isForDebug = nodes.getNode(event.destination.id)?.type === 'debug';
  const isUnclaimed = !cloneMessage || unclaimed?.deref() === message;
  const arrays = cloneMessage || isForDebug ? findArrays(message, [], []) : [];
  unclaimed = isUnclaimed && isForDebug && arrays.length > 0 ? new WeakRef(message) : undefined;
  if (arrays.length === 0) return;
  const copies = arrays.map(({ samples }) =>
    isForDebug ? viewForDebug(samples, settings.debugMaxLength ?? 1000) : isUnclaimed ? samples : copyOf(samples),
  );
  const bare = util.cloneMessage(withValues(message, arrays, []) as Message);
  event.msg = withValues(bare, arrays, copies) as Message;
  event.cloneMessage = false;
}

/** Call it for what a node is about to send. Flows that never carry typed arrays do not get the hook. */
export function speedUpClones(red: Red, output: unknown): void {
  if (
    typeof output === 'object' &&
    isFloatArray(isBlock(output) ? output.samples : output) &&
    red.hooks?.has(HOOK) === false
  )
    red.hooks.add(HOOK, (event) => route(red, event));
}
