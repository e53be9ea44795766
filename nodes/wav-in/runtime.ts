import { basename } from 'node:path';
import { TustinError } from '../../src/base/error.js';
import { LIMITS } from '../../src/base/limits.js';
import { Backlog } from '../../src/formats/backlog.js';
import { memorySource, openSource } from '../../src/formats/source.js';
import { blocksOf, defaultBlockFrames } from '../../src/formats/wav/blocks.js';
import { readWav } from '../../src/formats/wav/reader.js';
import { defineNode } from '../common/define-node.js';
import { backlogs, Queue, resolveFile } from '../common/files.js';
import type { Message, Send } from '../common/node-red.js';
import { readSettings } from './settings.js';

export default defineNode('tustin-wav-in', (config, { red, node, status }) => {
  const settings = readSettings(config);
  const queue = new Queue();
  let isClosed = false;

  async function read({ payload, ...rest }: Message, send: Send): Promise<void> {
    if (isClosed) return;
    const isBuffer = settings.filename === undefined && Buffer.isBuffer(payload);
    const path = isBuffer ? undefined : resolveFile(red, 'msg.filename', settings.filename ?? rest.filename);
    const source = path === undefined ? memorySource(payload as Buffer) : await openSource(path);
    const [id, backlog] = [red.util.generateId(), new Backlog()];
    backlogs.set(id, backlog);
    try {
      if (source.size === undefined) throw new TustinError('BAD_FILE', 'filename', `${path} is not a plain file.`);
      const reader = await readWav(source);
      const { frames = 0, format } = reader;
      // A Buffer is in memory anyway, so it stays in one piece if it can.
      const blockFrames =
        settings.blockFrames ??
        (isBuffer ? Math.ceil(LIMITS.blockFrames / format.channels) : defaultBlockFrames(format.channels));
      const count = Math.max(1, Math.ceil(frames / blockFrames));

      let index = 0;
      for await (const block of blocksOf(reader, blockFrames)) {
        if (isClosed) return;
        const parts = { id, type: 'array', len: 1, index, count, ...(rest.parts ? { parts: rest.parts } : {}) };
        const position = index++ * blockFrames;
        send({
          ...red.util.cloneMessage(rest),
          ...(path ? { filename: path } : {}),
          payload: { ...block, position },
          parts,
        });
        // Commands for a filter are meant once, not for each block.
        delete rest.reset;
        delete rest.filter;
        status.working(() => `${path ? basename(path) : 'Buffer'}: ${Math.round((100 * index) / count)}%`);
        // Node-RED delivers on a later turn of the event loop.
        await new Promise(setImmediate);
        if (backlog.isFull) await backlog.whenNotFull();
      }
      for (const warning of reader.warnings) node.warn(warning);
    } finally {
      backlogs.delete(id);
      await source.close();
    }
  }

  return {
    // One file at a time, so that their blocks do not mix in a filter.
    input: (message, send) => queue.add(() => read(message, send)),
    close: () => void (isClosed = true),
  };
});
