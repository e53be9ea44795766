import { TustinError } from '../base/error.js';
import { checkNumber, Fields, wholeNumber } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import { type Design, design } from '../design/design.js';
import type { Spec } from '../design/spec.js';
import { createFilter, type Filter } from './filter.js';
import { FILTER_OPTIONS, type FilterOptions, readSettings } from './options.js';
import { asKindOf, type FloatArray, readBlock, type ReadonlySamples, type SameKind } from './samples.js';
import { refusal, seal, type Snapshot, unseal } from './snapshot.js';

/** Lowers the sample rate by a whole factor: an anti-alias filter, then frames 0, factor, 2·factor, … of the stream. */
export interface Decimator {
  readonly factor: number;
  readonly channels: number;
  /** Returns a new array of the same kind, which is empty if no kept frame falls in this block. */
  process<Input extends ReadonlySamples>(input: Input): SameKind<Input>;
  snapshot(): Snapshot;
  restore(snapshot: Snapshot): void;
  reset(): void;
}

/** Flat within `RIPPLE_DB` up to this share of the new Nyquist frequency, and `ATTENUATION_DB` down from there on. */
const PASSBAND = 0.8;
const RIPPLE_DB = 0.05;
const ATTENUATION_DB = 80;

/** Small prime factors are combined into stages of up to this. */
const STAGE_FACTOR = 16;

const FORMAT = 'tustin-decimator';

/** Keeps every `factor`th frame of a stream. */
export class FramePicker {
  /** Frames to drop before the next one is kept. */
  skip = 0;

  constructor(
    private readonly factor: number,
    private readonly channels: number,
  ) {}

  pick(samples: Float64Array): Float64Array {
    const { factor, channels } = this;
    const frames = samples.length / channels;
    const kept = Math.max(0, Math.ceil((frames - this.skip) / factor));
    const output = new Float64Array(kept * channels);
    for (let frame = 0; frame < kept; frame++) {
      const from = (this.skip + frame * factor) * channels;
      for (let channel = 0; channel < channels; channel++) output[frame * channels + channel] = samples[from + channel];
    }
    this.skip += kept * factor - frames;
    return output;
  }
}

interface Stage {
  filter: Filter;
  picker: FramePicker;
}

/** Largest first, so that the steep last filter runs at the lowest rate. */
function stageFactors(factor: number): number[] {
  const factors: number[] = [];
  for (let left = factor; left > 1; left /= factors.at(-1)!) {
    let divisor = STAGE_FACTOR;
    while (left % divisor !== 0) divisor--;
    if (divisor === 1) for (divisor = STAGE_FACTOR; left % divisor !== 0;) divisor++;
    factors.push(divisor);
  }
  return factors.sort((a, b) => b - a);
}

/** The filter of a stage that lowers the rate by `factor`, with `later` still to come from the stages after it. */
export function antiAliasSpec(factor: number, later = 1, sampleRate?: number): Spec {
  // A stage need only stop what would fold into the final band. Chebyshev II keeps the gain at DC exactly 1.
  const finalNyquist = 1 / (factor * later);
  const [nyquist, unit] = sampleRate ? [sampleRate / 2, 'Hz' as const] : [1, 'nyquist' as const];
  const edges = { passband: PASSBAND * finalNyquist * nyquist, stopband: (2 / factor - finalNyquist) * nyquist, unit };
  // The last stage takes the whole allowance for ripple, and the others next to none.
  const losses = { ripple: later === 1 ? 0.9 * RIPPLE_DB : RIPPLE_DB / 100, attenuation: ATTENUATION_DB };
  return { type: 'lowpass', family: 'chebyshev2', exact: 'stopband', ...edges, ...losses };
}

/** With a factor of 1 nothing can alias, but `gaps` still applies. */
export const antiAlias = (factor: number, later = 1): Design =>
  design(factor === 1 ? { type: 'digital', b: [1] } : antiAliasSpec(factor, later));

function createStages(factor: number, options: Required<FilterOptions>): Stage[] {
  let later = factor;
  return (factor === 1 ? [1] : stageFactors(factor)).map((own) => {
    if (own > LIMITS.decimationPrime) {
      const problem = `factor ${factor} has the prime factor ${own}, and the limit is ${LIMITS.decimationPrime}.`;
      throw new TustinError('LIMIT_EXCEEDED', 'factor', `${problem} Use a nearby round number.`);
    }
    later /= own;
    return { filter: createFilter(antiAlias(own, later), options), picker: new FramePicker(own, options.channels) };
  });
}

const runStage = ({ filter, picker }: Stage, input: FloatArray): Float64Array =>
  picker.pick(filter.process(input, new Float64Array(input.length)));

interface StoredDecimator {
  factor: number;
  stages: { skip: number; filter: Snapshot }[];
}

/**
 * @example
 * const toChart = createDecimator(100, { start: 'steady' }); // 1 kHz in, 10 Hz out
 */
export function createDecimator(factor: number, options: FilterOptions = {}): Decimator {
  checkNumber('factor', factor, wholeNumber(1, LIMITS.decimation));
  const settings = readSettings(new Fields(options, 'the options of createDecimator', FILTER_OPTIONS));
  const freshStages = (): Stage[] => createStages(factor, { ...settings, backend: settings.backend.name });
  let stages = freshStages();

  return {
    factor,
    channels: settings.channels,
    process(input) {
      const first = runStage(stages[0], readBlock(input, settings.channels));
      return asKindOf(
        input,
        stages.slice(1).reduce((samples, stage) => runStage(stage, samples), first),
      );
    },
    snapshot() {
      const stored = stages.map(({ picker, filter }) => ({ skip: picker.skip, filter: filter.snapshot() }));
      return seal(FORMAT, { factor, stages: stored } satisfies StoredDecimator);
    },
    restore(snapshot) {
      const stored = unseal<StoredDecimator>(FORMAT, snapshot);
      if (stored.factor !== factor) throw refusal(`has the factor ${stored.factor}, and this decimator has ${factor}`);
      stages = freshStages().map((stage, index) => {
        stage.filter.restore(stored.stages[index].filter);
        stage.picker.skip = stored.stages[index].skip;
        return stage;
      });
    },
    reset() {
      stages = freshStages();
    },
  };
}
