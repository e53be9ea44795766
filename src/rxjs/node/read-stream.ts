import { finished, type Readable } from 'node:stream';
import { Observable } from 'rxjs';
import { invalid } from '../../base/error.js';
import type { Block } from '../../formats/block.js';
import { Pacer } from './backpressure.js';

/** What makes blocks of a stream's chunks. */
export interface ChunkReader {
  read(bytes: Uint8Array): (Block | undefined)[];
  end(): Block | undefined;
}

/** The blocks in a Readable, which is paused while a sink is behind, and when the subscriber leaves. */
export function readStream(stream: Readable, reader: ChunkReader): Observable<Block> {
  return new Observable((subscriber) => {
    const pacer = new Pacer();
    const emit = (decode: () => (Block | undefined)[]): Promise<unknown> | undefined => {
      try {
        const blocks = decode();
        return pacer.emit(() => blocks.forEach((block) => block && subscriber.next(block)));
      } catch (error) {
        subscriber.error(error);
        return undefined;
      }
    };

    const onData = (chunk: unknown): void => {
      const caughtUp = emit(() => {
        if (chunk instanceof Uint8Array) return reader.read(chunk);
        throw invalid('input', chunk, 'bytes', 'Do not set an encoding on the stream.');
      });
      if (!caughtUp || subscriber.closed) return;
      stream.pause();
      void caughtUp.then(() => subscriber.closed || stream.resume());
    };
    const stopWatching = finished(stream, { writable: false }, (error) => {
      if (error) return subscriber.error(error);
      void emit(() => [reader.end()]);
      subscriber.complete();
    });
    stream.on('data', onData).resume();

    return () => {
      stopWatching();
      stream.off('data', onData);
      if (stream.listenerCount('data') === 0) stream.pause();
    };
  });
}
