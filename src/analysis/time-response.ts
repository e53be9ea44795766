import { checkNumber, Fields, wholeNumber } from '../base/fields.js';
import { Cascade } from '../cascade/cascade.js';
import { settingsFor } from '../cascade/options.js';
import { type Design, sectionsOf } from '../design/design.js';
import { type Section, stabilityOf } from '../design/section.js';
import { steadyHistory } from '../cascade/steady-state.js';
import { largest, sum } from '../math/numbers.js';

const LENGTH = wholeNumber(0, 2 ** 27);
const BLOCK = 4096;

/** A cascade at rest. Unlike a filter, it also runs an unstable design. */
const atRest = (sos: readonly Section[]): Cascade => new Cascade(sos, settingsFor({}));

function respond(design: Design, input: Float64Array): Float64Array {
  atRest(sectionsOf(design)).run(input, input);
  // An unstable response that has overflowed has no values left to give.
  const overflowAt = input.findIndex(Number.isNaN);
  return overflowAt < 0 ? input : input.fill(NaN, overflowAt);
}

/** The output for an input of 1, 0, 0, … */
export function impulseResponse(design: Design, length: number): Float64Array {
  return respond(design, new Float64Array(checkNumber('length', length, LENGTH)).fill(1, 0, 1));
}

/** The output for an input of 1, 1, 1, … */
export function stepResponse(design: Design, length: number): Float64Array {
  return respond(design, new Float64Array(checkNumber('length', length, LENGTH)).fill(1));
}

/** The step response, block by block, in one reused array. */
export function* stepBlocks(sos: readonly Section[], length: number): Iterable<Float64Array> {
  const cascade = atRest(sos);
  const block = new Float64Array(Math.min(length, BLOCK));
  for (let left = length; left > 0; left -= block.length) {
    const part = block.subarray(0, left).fill(1);
    cascade.run(part, part);
    yield part;
  }
}

/** The most samples of a step response that are worth computing: about a quarter of a second's work. */
export const affordableSamples = (sos: readonly Section[]): number => Math.floor(1e8 / (sos.length + 2));

export interface Settling {
  /** Infinity for a design that is not stable. */
  samples: number;
  /** If the design has a sample rate. */
  seconds?: number;
  /** True if the response was too long to compute, so that this comes from the decay of the slowest pole. */
  estimated: boolean;
}

export interface SettlingOptions {
  /** A share of the final value; or of the peak, for a filter whose step response ends near 0. Default 0.01. */
  tolerance?: number;
}

/** How long the step response takes to come within the tolerance of its final value, for good. */
export function settlingTime(design: Design, options: SettlingOptions = {}): Settling {
  const rule = { allowed: 'a share from 1e-9 to below 1', accepts: (value: number) => value >= 1e-9 && value < 1 };
  const tolerance = new Fields(options, 'the options of settlingTime', ['tolerance']).number('tolerance', rule, 0.01);
  const sos = sectionsOf(design);
  const found = stabilityOf(sos) === 'stable' ? settle(sos, tolerance) : { samples: Infinity, estimated: false };
  return design.sampleRate === undefined ? found : { ...found, seconds: found.samples / design.sampleRate };
}

function settle(sos: readonly Section[], tolerance: number): Settling {
  const timeConstants = atRest(sos).timeConstants(sos);
  const slowest = Math.max(0, largest(timeConstants));
  const horizon = Math.ceil((7 - Math.log(tolerance)) * slowest + 2 * sum(timeConstants)) + 2 * sos.length + 1;
  const length = Math.min(horizon, affordableSamples(sos));

  const final = steadyHistory(sos).at(-1)!;
  let peak = 0;
  for (const block of stepBlocks(sos, length)) for (const value of block) peak = Math.max(peak, Math.abs(value));
  const band = tolerance * (Math.abs(final) >= peak / 10 ? Math.abs(final) : peak);

  let [samples, position] = [0, 0];
  for (const block of stepBlocks(sos, length)) {
    for (let at = 0; at < block.length; at++) if (Math.abs(block[at] - final) > band) samples = position + at + 1;
    position += block.length;
  }
  if (length === horizon || samples < length / 2) return { samples, estimated: false };
  return { samples: Math.max(samples, Math.ceil(-Math.log(tolerance) * slowest)), estimated: true };
}
