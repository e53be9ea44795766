// The bands of one channel. The rate is halved again and again, and each band runs at the lowest that carries it, so
// that thirty thirds cost about as much as ten.
import { Cascade } from '../cascade/cascade.js';
import type { Settings } from '../cascade/options.js';
import { design } from '../design/design.js';
import type { Section } from '../design/section.js';
import { largest, range } from '../math/numbers.js';
import { bandSpec, type LevelBand } from './bands.js';
import { Detector, type Measure, TIME_CONSTANTS } from './detector.js';

/** The most frames that {@link BandBank.add} takes at once. */
export const PIECE_FRAMES = 4096;

/** Samples in a cycle of a band's upper edge. With 32, a peak between two samples is missed by 0.04 dB at most. */
const [SAMPLES_PER_CYCLE, SAMPLES_PER_PEAK] = [5, 32];
const SAMPLES_PER_PERIOD = 64;

/** Flat over the bands that follow it, which end at 0.2, and 120 dB down for all that could alias near them. */
const ANTI_ALIAS = {
  type: 'lowpass',
  family: 'chebyshev2',
  order: 8,
  attenuation: 120,
  cutoff: 0.66,
  unit: 'nyquist',
} as const;

export interface BandPlan {
  halvings: number;
  sampleRate: number;
  /** Absent for the band that spans everything. */
  sos?: readonly Section[];
}

export function planBand(band: LevelBand, fullRate: number, measure: Measure, every: number): BandPlan {
  const needed = Math.max(
    band.high * (measure === 'peak' ? SAMPLES_PER_PEAK : SAMPLES_PER_CYCLE),
    SAMPLES_PER_PERIOD / Math.min(every, TIME_CONSTANTS[measure] ?? Infinity),
  );
  const halvings = Math.max(0, Math.floor(Math.log2(fullRate / needed)));
  const sampleRate = fullRate / 2 ** halvings;
  return {
    halvings,
    sampleRate,
    sos: band.high < fullRate / 2 ? design(bandSpec(band), { sampleRate }).sos : undefined,
  };
}

interface Stage {
  bands: { filter?: Cascade; detector: Detector }[];
  /** Leads to the next stage, if there is one. */
  antiAlias?: Cascade;
}

let antiAliasSections: readonly Section[] | undefined;
const filtered = new Float64Array(PIECE_FRAMES);

export class BandBank {
  /** One for each band. */
  readonly detectors: Detector[];
  private readonly stages: Stage[];

  constructor(plans: readonly BandPlan[], measure: Measure, settings: Settings) {
    antiAliasSections ??= design(ANTI_ALIAS).sos;
    const deepest = largest(plans.map(({ halvings }) => halvings));
    this.stages = range(deepest + 1).map((at) => ({
      bands: [],
      antiAlias: at < deepest ? new Cascade(antiAliasSections!, settings) : undefined,
    }));
    this.detectors = plans.map(({ halvings, sampleRate, sos }) => {
      const detector = new Detector(measure, sampleRate);
      this.stages[halvings].bands.push({ filter: sos && new Cascade(sos, settings), detector });
      return detector;
    });
  }

  /** It overwrites the samples. */
  add(piece: Float64Array): void {
    let samples = piece;
    for (const { bands, antiAlias } of this.stages) {
      for (const { filter, detector } of bands) {
        filter?.run(samples, filtered);
        detector.add(filter ? filtered : samples, samples.length);
      }
      if (!antiAlias) return;
      const firstKept = antiAlias.position % 2;
      antiAlias.run(samples, samples);
      let kept = 0;
      for (let at = firstKept; at < samples.length; at += 2) samples[kept++] = samples[at];
      if (kept === 0) return;
      samples = samples.subarray(0, kept);
    }
  }
}
