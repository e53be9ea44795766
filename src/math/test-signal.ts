export const WAVEFORMS = ['sine', 'sweep', 'step', 'noise'] as const;

export interface TestSignal {
  waveform: (typeof WAVEFORMS)[number];
  /** In Hz. A sweep starts here. */
  frequency: number;
  endFrequency: number;
  /** In seconds: the length of a sweep, or of one step up and down. */
  period: number;
  amplitude: number;
  offset: number;
  /** The standard deviation of Gaussian noise on top. */
  noise: number;
}

/** Box and Muller's method. */
const gaussian = (): number => Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());

function shapeAt({ waveform, frequency, endFrequency, period }: TestSignal, seconds: number): number {
  if (waveform === 'noise') return gaussian();
  if (waveform === 'step') return seconds % period < period / 2 ? 0 : 1;
  // The phase of a sweep is the integral of frequency·e^(growth·t), which spends equal time on each octave.
  const growth = waveform === 'sweep' ? Math.log(endFrequency / frequency) / period : 0;
  const cycles = frequency * (growth === 0 ? seconds : Math.expm1(growth * (seconds % period)) / growth);
  return Math.sin(2 * Math.PI * cycles);
}

export function signalAt(signal: TestSignal, seconds: number): number {
  return signal.offset + signal.amplitude * shapeAt(signal, seconds) + (signal.noise && signal.noise * gaussian());
}
