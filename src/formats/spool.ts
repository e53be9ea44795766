import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import type { SampleStore } from '../cascade/zero-phase.js';

const BYTES = Float64Array.BYTES_PER_ELEMENT;
/** On Linux, writes of 2 MB make a zero-phase run a quarter slower than these do. */
const MOST_BYTES_AT_ONCE = 2 ** 18;

/** Samples on disk. The file has no name once it is open, so nothing is left of it however the process ends. */
export class Spool implements SampleStore {
  length = 0;
  private readonly descriptor: number;

  constructor(path: string) {
    this.descriptor = openSync(path, 'wx+', 0o600);
    rmSync(path);
  }

  read(start: number, samples: Float64Array): void {
    this.transfer(readSync, start, samples);
  }

  write(start: number, samples: Float64Array): void {
    this.transfer(writeSync, start, samples);
    this.length = Math.max(this.length, start + samples.length);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private transfer(
    move: (descriptor: number, data: Float64Array, offset: number, length: number, position: number) => number,
    start: number,
    samples: Float64Array,
  ): void {
    for (let done = 0; done < samples.byteLength;) {
      const length = Math.min(samples.byteLength - done, MOST_BYTES_AT_ONCE);
      const moved = move(this.descriptor, samples, done, length, start * BYTES + done);
      if (moved === 0) throw new Error('The temporary file has been cut short.');
      done += moved;
    }
  }
}
