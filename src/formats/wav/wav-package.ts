// The writers of the `wav` package.
import { type EventEmitter, once } from 'node:events';
import type { WriteStream } from 'node:fs';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { TustinError } from '../../base/error.js';
import type { Encoding } from '../encodings.js';
import { encodingOfEvent, type FormatEvent } from './format-event.js';

/** What a `wav.Writer` shows of itself. */
type WavWriter = EventEmitter & Partial<FormatEvent> & { headerLength?: number; file?: WriteStream };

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
        'Make it as new wav.Writer(format), with the format of the audio, or use a wav.FileWriter.',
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

/** The encoding in the header of a `wav.Writer`, or nothing for another stream. */
export function encodingOfWavWriter(stream: EventEmitter): Encoding | undefined {
  const { headerLength, format, bitDepth = 0 } = stream as WavWriter;
  if (headerLength === undefined) return undefined;
  const mono = { audioFormat: format, bitDepth, channels: 1, blockAlign: bitDepth / 8, endianness: 'LE' };
  return encodingOfEvent(mono as FormatEvent);
}

/** The file under a `wav.FileWriter`, whose errors that does not pass on. */
export function fileOfWavWriter(stream: EventEmitter): WriteStream | undefined {
  const { headerLength, file } = stream as WavWriter;
  return headerLength === undefined ? undefined : file;
}

/** Ends any stream, and waits until all is written. */
export async function endStream(stream: Writable): Promise<void> {
  const file = fileOfWavWriter(stream);
  // A wav.FileWriter writes its last header beside the stream, which must not put the first one over it afterwards.
  if (file) {
    await new Promise(setImmediate);
    await new Promise((resolve) => file.write('', resolve));
  }
  const ends = file ? [once(stream, 'done'), finished(file)] : [finished(stream, { readable: false })];
  stream.end();
  await Promise.all(ends);
}
