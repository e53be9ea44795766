// The one gain that brings a whole recording to a loudness or to a peak.
import { toDb } from '../math/numbers.js';
import type { ProgrammeMeter } from './programme-meter.js';

export interface NormalizeTarget {
  readonly level: number;
  /** Gated loudness, the largest sample, or the true peak. */
  readonly unit: 'LUFS' | 'dB' | 'dBTP';
}

/** EBU R 128's limit, which leaves room for a player's converter and for a lossy codec. */
export const MOST_TRUE_PEAK_DB = -1;

/** What the encodings of the input and of the output allow. Full scale is 1. */
export interface SampleRange {
  /** Samples up to this size are only the dither of digital silence. */
  readonly silence: number;
  /** The largest sample that does not clip. */
  readonly ceiling: number;
}

export interface Normalization {
  readonly gainDb: number;
  /** Why the target is not reached, if it is not. */
  readonly obstacle?: 'silence' | 'gaps' | 'true peak';
}

export function normalization(
  meter: ProgrammeMeter,
  { level, unit }: NormalizeTarget,
  range: SampleRange,
): Normalization {
  const peakDb = toDb(unit === 'dB' ? meter.samplePeak : meter.truePeak);
  const wantedDb = unit === 'LUFS' ? meter.gainTo(level) : level - peakDb;
  if (meter.samplePeak <= range.silence) return { gainDb: 0, obstacle: 'silence' };
  if (wantedDb === undefined) return { gainDb: 0, obstacle: Number.isNaN(meter.loudness()) ? 'gaps' : 'silence' };
  if (unit === 'LUFS' && peakDb + wantedDb > MOST_TRUE_PEAK_DB)
    return { gainDb: MOST_TRUE_PEAK_DB - peakDb, obstacle: 'true peak' };
  return { gainDb: Math.min(wantedDb, toDb(range.ceiling / meter.samplePeak)) };
}
