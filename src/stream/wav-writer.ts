import type { EventEmitter } from 'node:events';
import { TustinError } from '../base/error.js';
import type { FormatEvent } from '../formats/wav/format-event.js';

/** What a `wav.Writer` shows of itself. */
type WavWriter = EventEmitter & Partial<FormatEvent> & { headerLength?: number };

const SETTINGS = ['format', 'channels', 'sampleRate', 'bitDepth'] as const;

/**
 * A `wav.Writer` writes its header when it is made, with 16-bit stereo at 44.1 kHz for anything it was not told. If that
 * is not what it is about to get, this mends the header where that can be done, and refuses where it cannot.
 */
export function passFormatToWavWriter(destination: EventEmitter, format: FormatEvent): void {
  const writer = destination as WavWriter;
  const wrong = SETTINGS.find((key) => writer[key] !== format[key]);
  if (writer.headerLength === undefined || !wrong) return;

  // A wav.FileWriter listens, to write the header again at the end.
  if (writer.listenerCount('header') === 0) {
    throw new TustinError(
      'INVALID_VALUE',
      wrong,
      `The wav.Writer has written a header with ${wrong} ${writer[wrong]}, and the audio has ${format[wrong]}. ` +
        "Make the writer in this stream's format event, as new wav.Writer(format), or use a wav.FileWriter.",
    );
  }
  writer.prependListener('header', (header: Buffer) => {
    header.writeUInt16LE(format.audioFormat, 20);
    header.writeUInt16LE(format.channels, 22);
    header.writeUInt32LE(format.sampleRate, 24);
    header.writeUInt32LE(format.byteRate, 28);
    header.writeUInt16LE(format.blockAlign, 32);
    header.writeUInt16LE(format.bitDepth, 34);
  });
}
