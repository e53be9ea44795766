import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import type { NumberArray } from '../base/reused-array.js';
import type { SampleStore } from '../cascade/zero-phase.js';

/** On Linux, writes of 2 MB make a zero-phase run a quarter slower than these do. */
const MOST_BYTES_AT_ONCE = 2 ** 18;

/** A temporary file has failed. The fault lies with its folder, and neither with the input nor with the output. */
export class ScratchError extends Error {
  readonly folder: string;

  constructor(
    path: string,
    override readonly cause: NodeJS.ErrnoException,
  ) {
    super(`A temporary file cannot be kept in ${dirname(path)} (${cause.code}).`);
    this.folder = dirname(path);
  }
}

/**
 * Numbers on disk, which are read and written in arrays of one type. The file has no name once it is open, so nothing is
 * left of it however the process ends.
 */
export class Spool implements SampleStore {
  length = 0;
  private readonly descriptor: number;

  constructor(private readonly path: string) {
    this.descriptor = this.blamingFolder(() => openSync(path, 'wx+', 0o600));
    rmSync(path);
  }

  read(start: number, values: NumberArray): void {
    this.transfer(readSync, start, values);
  }

  write(start: number, values: NumberArray): void {
    this.transfer(writeSync, start, values);
    this.length = Math.max(this.length, start + values.length);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private transfer(
    move: (descriptor: number, data: NumberArray, offset: number, length: number, position: number) => number,
    start: number,
    values: NumberArray,
  ): void {
    for (let done = 0; done < values.byteLength;) {
      const length = Math.min(values.byteLength - done, MOST_BYTES_AT_ONCE);
      const position = start * values.BYTES_PER_ELEMENT + done;
      const moved = this.blamingFolder(() => move(this.descriptor, values, done, length, position));
      if (moved === 0) throw new Error('The temporary file has been cut short.');
      done += moved;
    }
  }

  private blamingFolder(work: () => number): number {
    try {
      return work();
    } catch (error) {
      throw new ScratchError(this.path, error as Error);
    }
  }
}
