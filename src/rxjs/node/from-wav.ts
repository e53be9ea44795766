import { Observable } from 'rxjs';
import { Fields, wholeNumber } from '../../base/fields.js';
import { LIMITS } from '../../base/limits.js';
import type { Block } from '../../formats/block.js';
import { openSource } from '../../formats/source.js';
import { blocksOf } from '../../formats/wav/blocks.js';
import { readWav } from '../../formats/wav/reader.js';
import { Pacer } from './backpressure.js';
import { readWarningOption, type WarningOption } from './warnings.js';

export interface WavSourceOptions extends WarningOption {
  /** Frames in a block. Default: 32,768 samples' worth. */
  blockFrames?: number;
}

/** Blocks from a WAV file of any length, scaled to ±1, as fast as the sinks take them. */
export function fromWav(path: string | URL, options: WavSourceOptions = {}): Observable<Block> {
  return new Observable((subscriber) => {
    const fields = new Fields(options, 'the options of fromWav', ['blockFrames', 'onWarning']);
    const blockFrames = fields.optionalNumber('blockFrames', wholeNumber(1, LIMITS.blockFrames));
    const warn = readWarningOption(fields);
    const pacer = new Pacer();
    let stopWaiting = (): void => undefined;

    const read = async (): Promise<void> => {
      const source = await openSource(path);
      try {
        const reader = await readWav(source);
        for await (const block of blocksOf(reader, blockFrames)) {
          const caughtUp = pacer.emit(() => subscriber.next(block));
          if (caughtUp && !subscriber.closed)
            await new Promise<unknown>((resolve) => void caughtUp.then((stopWaiting = () => resolve(undefined))));
          if (subscriber.closed) return;
        }
        for (const warning of reader.warnings) warn(`${String(path)}: ${warning}`);
      } finally {
        await source.close();
      }
    };
    read().then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
    return () => stopWaiting();
  });
}
