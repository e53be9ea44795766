// What the node says and sends for a finished file.
import { basename } from 'node:path';
import { count } from '../../src/base/text.js';
import type { WriteReport } from '../../src/formats/wav/blocks.js';
import type { Message } from '../common/node-red.js';
import type { Parts } from '../common/parts.js';

export const clippedText = ({ clipped }: WriteReport): string =>
  `${count(clipped, 'sample')} clipped. Lower the level, or use a float encoding.`;

export const resultText = (path: string | undefined, { frames }: WriteReport): string =>
  `${path ? basename(path) : 'Buffer'}: ${count(frames, 'frame')}`;

/** @param last The file's last message. */
export function resultMessage(last: Message, payload: WriteReport | Buffer, path: string | undefined): Message {
  const { parts, ...rest } = last;
  const outer = (parts as Parts | undefined)?.parts;
  return { ...rest, payload, ...(path ? { filename: path } : {}), ...(outer ? { parts: outer } : {}) };
}
