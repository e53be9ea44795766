import { Observable } from 'rxjs';
import { Fields, wholeNumber } from '../../base/fields.js';
import { LIMITS } from '../../base/limits.js';
import type { Block } from '../../formats/block.js';
import { blocksOf } from '../../formats/wav/blocks.js';
import { WAV } from '../../recordings/audio/wav.js';
import { openRecording } from '../../recordings/open.js';
import { Pacer } from './backpressure.js';
import { readWarningOption, type WarningOption } from '../warnings.js';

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

    const read = (): Promise<void> =>
      openRecording(path, { format: WAV }, async ({ audio, warnings }) => {
        for await (const block of blocksOf(audio, blockFrames)) {
          const caughtUp = pacer.emit(() => subscriber.next(block));
          if (caughtUp && !subscriber.closed)
            await new Promise<unknown>((resolve) => void caughtUp.then((stopWaiting = () => resolve(undefined))));
          if (subscriber.closed) return;
        }
        for (const warning of warnings) warn(`${String(path)}: ${warning}`);
      });
    read().then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
    return () => stopWaiting();
  });
}
