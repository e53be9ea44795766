import { joinBytes } from './bytes.js';
import type { Decoder } from './pcm.js';

/**
 * Reads binary frames that each start with fixed marker bytes, so that a stream can be joined anywhere and may lose
 * bytes. A frame counts once the next marker is where it should be, since samples can look like a marker too.
 */
export class SyncedDecoder implements Decoder {
  private rest: Uint8Array = new Uint8Array(0);
  private isInStep = false;

  constructor(
    private readonly marker: Uint8Array,
    private readonly frameBytes: number,
    private readonly frames: Decoder,
    private readonly warn: (message: string) => void,
  ) {}

  get pendingBytes(): number {
    return this.rest.length;
  }

  decode(bytes: Uint8Array): Float64Array {
    const { marker } = this;
    const all = joinBytes([this.rest, bytes]);
    const period = marker.length + this.frameBytes;
    const isMarkerAt = (at: number): boolean => marker.every((byte, offset) => all[at + offset] === byte);
    const payloads: Uint8Array[] = [];
    let at = 0;
    while (at + period + marker.length <= all.length) {
      const isWhole = isMarkerAt(at) && isMarkerAt(at + period);
      if (isWhole) payloads.push(all.subarray(at + marker.length, at + period));
      else if (this.isInStep) this.warn('A frame is left out: the next sync marker is not where it should be.');
      this.isInStep = isWhole;
      at += isWhole ? period : 1;
    }
    this.rest = all.subarray(at);
    return this.frames.decode(joinBytes(payloads));
  }

  /** The end of the stream vouches for the last frame as a marker would. */
  finish(): Float64Array {
    const samples = this.decode(this.marker);
    this.rest = new Uint8Array(0);
    return samples;
  }
}
