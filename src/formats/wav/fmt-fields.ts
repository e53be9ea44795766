import type { SignalShape } from '../../cascade/block.js';
import { viewOf } from '../pcm.js';
import { badWav } from './riff.js';

export const TAGS = { integer: 1, msAdpcm: 2, float: 3, alaw: 6, mulaw: 7, imaAdpcm: 0x11, extensible: 0xfffe };

/** The identifier of an extensible header's format, after the tag that is its first four bytes. */
export const GUID_TAIL = Buffer.from('00001000800000aa00389b71', 'hex');
export const AMBISONIC_GUID_TAIL = Buffer.from('2107d3118644c8c1ca000000', 'hex');

/** The fields of a fmt chunk. */
export interface Fmt extends SignalShape {
  tag: number;
  byteRate: number;
  blockBytes: number;
  bits: number;
  channelMask?: number;
  isAmbisonic?: boolean;
  littleEndian: boolean;
  /** What follows the common fields and the extension's size. */
  extension: DataView;
}

export function parseFmt(body: Buffer, littleEndian: boolean): Fmt {
  if (body.length < 16) throw badWav(`The WAV file's fmt chunk has ${body.length} bytes, and needs at least 16.`);
  const view = viewOf(body);
  const u16 = (at: number): number => view.getUint16(at, littleEndian);
  const u32 = (at: number): number => view.getUint32(at, littleEndian);
  const common = { channels: u16(2), sampleRate: u32(4), byteRate: u32(8), blockBytes: u16(12), bits: u16(14) };
  if (common.channels === 0) throw badWav('The WAV header is damaged: it gives 0 channels.');
  if (common.sampleRate === 0) throw badWav('The WAV header is damaged: it gives a sample rate of 0.');
  const fmt = { ...common, tag: u16(0), littleEndian, extension: viewOf(body.subarray(18)) };
  if (fmt.tag !== TAGS.extensible) return fmt;
  if (body.length < 40) throw badWav('The WAV header is damaged: its extensible format is cut short.');
  // RIFX writers disagree on whether the tag is the first two bytes of the identifier or the first four.
  const isAmbisonic = body.subarray(32, 40).equals(AMBISONIC_GUID_TAIL.subarray(4));
  return { ...fmt, tag: u16(24) || u32(24), channelMask: u32(20), isAmbisonic };
}
