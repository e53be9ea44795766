// A read or a write that waits for the other end holds one of Node's threads, and while it does the process cannot exit,
// even on Ctrl-C. So named pipes and terminals are watched by the event loop instead.
import { constants, createReadStream, open, type Stats } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const { O_RDONLY, O_WRONLY, O_NONBLOCK } = constants;
const openDescriptor = promisify(open);

const RETRY_MS = 50;

/** Reads what is no plain file. */
export async function readDevice(path: string | URL, stats: Stats): Promise<Readable> {
  const [{ Socket }, { isatty, ReadStream }] = await Promise.all([import('node:net'), import('node:tty')]);
  const fd = await openDescriptor(path, stats.isFIFO() ? O_RDONLY | O_NONBLOCK : O_RDONLY);
  if (stats.isFIFO()) return new Socket({ fd, writable: false });
  return isatty(fd) ? new ReadStream(fd) : createReadStream(path, { fd });
}

/** Waits until a named pipe has a reader. */
export async function writePipe(path: string): Promise<Writable> {
  const { Socket } = await import('node:net');
  for (;;) {
    try {
      return new Socket({ fd: await openDescriptor(path, O_WRONLY | O_NONBLOCK), readable: false });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENXIO') throw error;
      await sleep(RETRY_MS);
    }
  }
}
