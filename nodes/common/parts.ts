import { isRecord } from '../../src/base/fields.js';
import type { Message } from './node-red.js';
import { isEmpty } from './property.js';

/** Node-RED's description of a message's place in a sequence. */
export interface Parts {
  id: string;
  index: number;
  /** Some nodes give it only with the last part. */
  count?: number;
  /** Of the sequence that this one lies within. */
  parts?: unknown;
}

export const partsOf = ({ parts }: Message): Parts | undefined =>
  isRecord(parts) && typeof parts.index === 'number' ? (parts as unknown as Parts) : undefined;

export const isLastPart = ({ index, count = Infinity }: Parts): boolean => index + 1 >= count;

/** An empty message that only tells the count. The core read-file node ends some sequences so, and the decimate node. */
export const isEndMarker = ({ parts, payload }: Message): boolean =>
  isRecord(parts) &&
  typeof parts.count === 'number' &&
  (parts.index ?? parts.count) === parts.count &&
  isEmpty(payload);

/** The place of an end marker, if it counted as a part. */
export function asLastPart(marker: Message): Parts {
  const parts = marker.parts as Required<Parts>;
  return { ...parts, index: parts.count, count: parts.count + 1 };
}
