/** What it takes to make sense of interleaved samples. */
export interface SignalShape {
  channels: number;
  /** In Hz. */
  sampleRate: number;
}

/** A run of whole frames from a signal. */
export interface Block<Samples = Float64Array> extends SignalShape {
  /** Interleaved: frame 0 of every channel, then frame 1, and so on. */
  samples: Samples;
}
