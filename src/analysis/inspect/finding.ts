export type FindingKind = 'hum' | 'tone' | 'noise' | 'spikes' | 'wrap' | 'offset' | 'drift' | 'clipping' | 'gaps';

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

export function withoutMarks({ kind, text, frequency }: Finding): Finding {
  return frequency === undefined ? { kind, text } : { kind, text, frequency };
}
