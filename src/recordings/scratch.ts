// Temporary files, for what does not fit in memory.
import { open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { type ByteSink, partPath } from '../formats/sink.js';
import { type ByteSource, FileSource } from '../formats/source.js';
import { ScratchError } from '../formats/spool.js';
import type { Input } from './recording.js';

/** A new name for one: beside a real output, since the system's own folder is often held in memory. */
export const scratchPath = (sink?: ByteSink): string =>
  partPath(join(sink?.part ? dirname(sink.part) : tmpdir(), 'tustin'));

/** A source that can be read more than once. What comes from a pipe is first kept in a file that has no name. */
export async function rewindable({ source, resources }: Input): Promise<ByteSource> {
  if (source.size !== undefined) return source;
  const path = scratchPath();
  const blame = (error: Error): never => {
    throw new ScratchError(path, error);
  };
  const handle = await open(path, 'wx+', 0o600).catch(blame);
  resources.add(() => handle.close());
  await rm(path);
  for await (const piece of source.pieces(0, Infinity, 2 ** 16)) await handle.appendFile(piece).catch(blame);
  return new FileSource(handle, (await handle.stat()).size);
}
