import { basename } from 'node:path';
import { invalid, TustinError } from '../../src/base/error.js';
import { RecentMap } from '../../src/base/recent-map.js';
import { count } from '../../src/base/text.js';
import { checkBlock, isBlock, revived } from '../../src/cascade/block.js';
import { defineNode } from '../common/define-node.js';
import { backlogs, freeName, Queue, resolveFile } from '../common/files.js';
import type { Message, Send } from '../common/node-red.js';
import { isEndMarker, isLastPart, type Parts, partsOf } from '../common/parts.js';
import { Recording } from './recording.js';
import { readSettings } from './settings.js';

const MOST_OPEN_FILES = 64;

export default defineNode('tustin-wav-out', (config, { red, node, status, inherited }) => {
  const settings = readSettings(config);
  const isLive = settings.until === 'complete';
  const queue = new Queue();
  let wasInterrupted = inherited === true;
  const giveUp = async (recording: Recording): Promise<void> => {
    if (!recording.hasFailed)
      node.warn(`${recording.path ?? 'A WAV Buffer'} is not written, since its last block never came.`);
    await recording.abort();
  };
  const recordings = new RecentMap<Recording>(MOST_OPEN_FILES, (recording) => void giveUp(recording));

  function pathFor({ filename }: Message): string | undefined {
    if (settings.target === 'buffer') return undefined;
    const path = resolveFile(red, 'msg.filename', settings.filename ?? filename);
    // Live data does not come again, so it goes on under a numbered name. Nor may it replace what a deploy has just cut off.
    return isLive && (!settings.overwrite || wasInterrupted) ? freeName(path) : path;
  }

  async function finish(recording: Recording, message: Message, send: Send): Promise<void> {
    const { report, payload } = await recording.finish();
    wasInterrupted = false;
    if (report.clipped > 0)
      node.warn(`${count(report.clipped, 'sample')} clipped. Lower the level, or use a float encoding.`);
    status.working(() => `${recording.path ? basename(recording.path) : 'Buffer'}: ${count(report.frames, 'frame')}`);
    const { parts, ...rest } = message;
    const outer = (parts as Parts | undefined)?.parts;
    send({
      ...rest,
      payload,
      ...(recording.path ? { filename: recording.path } : {}),
      ...(outer ? { parts: outer } : {}),
    });
  }

  let latestKey = '';
  async function take(message: Message, send: Send): Promise<void> {
    const parts = isLive ? undefined : partsOf(message);
    const name =
      isLive && settings.target === 'message' && typeof message.filename === 'string' ? message.filename : undefined;
    // A bare msg.complete ends the recording that was written to last.
    const key = (latestKey = parts ? String(parts.id) : (name ?? (isLive ? latestKey : '')));
    const isLast = isLive ? message.complete !== undefined : !parts || isLastPart(parts);
    // What was counted has ended already.
    if (parts && isEndMarker(message) && !recordings.peek(key)) return;
    const recording = recordings.get(key) ?? recordings.add(key, new Recording(settings));
    if (isLast) recordings.delete(key);
    if (recording.hasFailed) return;

    const payload = revived(message.payload);
    if (isLive && !isLast && isEndMarker(message)) return;
    // A stray message must not cost a live recording what it already has.
    if (isLive && !isLast && !isBlock(payload)) throw notABlock(payload);
    try {
      if (parts && parts.index !== recording.blocks) {
        throw new TustinError(
          'INVALID_VALUE',
          'msg.parts',
          `Block ${recording.blocks} of the sequence is missing, so the file is not written.`,
        );
      }
      if (isBlock(payload)) await recording.write(checkBlock(payload), () => pathFor(message));
      else if (!isLive && !isEndMarker(message)) throw notABlock(payload);
      if (isLast && recording.blocks > 0) await finish(recording, message, send);
      else status.working(() => count(recording.blocks, 'block'));
    } catch (error) {
      const keepsWhatItHas = isLive && !isLast && recording.blocks > 0 && error instanceof TustinError;
      if (!keepsWhatItHas) await recording.abort();
      throw error;
    }
  }

  return {
    input(message, send) {
      const backlog = backlogs.get(partsOf(message)?.id ?? '');
      backlog?.grow();
      return queue.add(() => take(message, send)).finally(() => backlog?.shrink());
    },
    async close() {
      // A live recording is as good as it goes. Half a sequence is a broken file.
      await queue.add(async () => {
        for (const [, recording] of recordings) {
          const isKept = isLive && recording.blocks > 0 && !recording.hasFailed;
          await (isKept ? recording.finish() : giveUp(recording));
          wasInterrupted ||= isKept;
        }
      });
      return wasInterrupted;
    },
  };
});

const notABlock = (payload: unknown): TustinError =>
  invalid('msg.payload', payload, 'a block { samples, channels, sampleRate }');
