import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import {
  concat,
  defer,
  fromEvent,
  ignoreElements,
  map,
  mergeMap,
  type OperatorFunction,
  takeUntil,
  throwError,
} from 'rxjs';
import { Fields } from '../../base/fields.js';
import { isBlock } from '../../cascade/block.js';
import { readBlock } from '../../cascade/samples.js';
import { type Encoding, ENCODING_NAMES, ENCODINGS } from '../../formats/encodings.js';
import { type EncoderOptions, PcmEncoder } from '../../formats/pcm.js';
import { ignoreErrors, streamSink } from '../../formats/sink.js';
import type { WriteReport } from '../../formats/wav/blocks.js';
import { shapeOf, type Signal } from '../shapes.js';
import { paced } from './backpressure.js';

export interface PcmSinkOptions extends EncoderOptions {
  /** Default: the `encoding` of the first block. */
  encoding?: Encoding;
  /** Whether to end the stream when the source completes. Default true, except for standard output and error. */
  end?: boolean;
}

/** Writes samples as bytes to any Writable. When all are flushed, it emits one report and completes. */
export function toPcm(stream: Writable, options: PcmSinkOptions = {}): OperatorFunction<Signal, WriteReport> {
  ignoreErrors(stream);
  return (source) =>
    defer(() => {
      const fields = new Fields(options, 'the options of toPcm', ['encoding', 'raw', 'dither', 'end']);
      const settings = { raw: fields.flag('raw', false), dither: fields.flag('dither', false) };
      const ends = fields.flag('end', stream !== process.stdout && stream !== process.stderr);
      const sink = streamSink(stream);
      let encoder: PcmEncoder | undefined;
      let frames = 0;

      // Encoding comes before the queue, so that a source may reuse its array.
      const encode = (value: Signal): Buffer => {
        const { channels } = shapeOf(value, { channels: 1 });
        const samples = readBlock(
          isBlock(value) ? value.samples : typeof value === 'number' ? [value] : value,
          channels,
        );
        encoder ??= new PcmEncoder(
          ENCODINGS[fields.choice('encoding', ENCODING_NAMES, isBlock(value) ? value.encoding : undefined)],
          settings,
        );
        frames += samples.length / channels;
        return encoder.encode(samples);
      };
      const finish = async (): Promise<WriteReport> => {
        if (ends) await finished(stream.end(), { readable: false });
        return { frames, peak: encoder?.levels.peak ?? 0, clipped: encoder?.levels.clipped ?? 0 };
      };
      // A connection can be reset while there is nothing to write.
      const failure = fromEvent(stream, 'error').pipe(mergeMap((error) => throwError(() => error)));
      const writing = source.pipe(
        map(encode),
        paced((bytes) => sink.write(bytes)),
        ignoreElements(),
      );
      return concat(writing, defer(finish)).pipe(takeUntil(failure));
    });
}
