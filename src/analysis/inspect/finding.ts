export type FindingKind =
  'hum' | 'tone' | 'noise' | 'spikes' | 'wrap' | 'pulses' | 'bursts' | 'offset' | 'drift' | 'clipping' | 'gaps';

export interface Finding {
  kind: FindingKind;
  /** A sentence, with the figure. */
  text: string;
  /** In Hz, as it shows in the samples. */
  frequency?: number;
}

/** A finding, with what a plot marks of it. */
export interface MarkedFinding extends Finding {
  marks?: {
    /** In Hz. */
    lines?: readonly number[];
    levels?: readonly number[];
  };
}

/** What is known of a signal beside its samples. */
export interface Context {
  /** In audio, clicks and hiss may be meant, so only hum is mended. Levels are of full scale. */
  isAudio?: boolean;
  /** Whether the recipe will hold its readings. */
  holds?: boolean;
  /** Whether the readings go into a total, or are a counter's. */
  sums?: boolean;
  /** Whether there is a filter already that stays, so that only guards can be suggested. */
  keepsFilter?: boolean;
}

export function withoutMarks({ kind, text, frequency }: Finding): Finding {
  return frequency === undefined ? { kind, text } : { kind, text, frequency };
}
