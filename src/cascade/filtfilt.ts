import { Fields, wholeNumber } from '../base/fields.js';
import type { Design } from '../design/design.js';
import { runnableSections } from './filter.js';
import { type FilterOptions, readSettings } from './options.js';
import { asKindOf, type FloatArray, readBlock, type ReadonlySamples, type SameKind } from './samples.js';
import { checkSettles, type PaddingOptions, PADDINGS, runZeroPhase, type SampleStore } from './zero-phase.js';

export type FiltfiltOptions = Omit<FilterOptions, 'start'> & PaddingOptions;

const inMemory = (all: FloatArray): SampleStore => ({
  length: all.length,
  read: (start, samples) => samples.set(all.subarray(start, start + samples.length)),
  write: (start, samples) => all.set(samples, start),
});

/**
 * Filters forward and then backward, so that nothing is delayed and the loss in dB is doubled. Equal to SciPy's
 * `sosfiltfilt`, except that input too short for its padding gets less padding instead of an error.
 */
export function filtfilt<Input extends ReadonlySamples>(
  design: Design,
  input: Input,
  options: FiltfiltOptions = {},
): SameKind<Input> {
  const fields = new Fields(options, 'the options of filtfilt', [
    'channels',
    'gaps',
    'backend',
    'padding',
    'padLength',
  ]);
  const settings = {
    ...readSettings(fields),
    padding: fields.choice('padding', PADDINGS, 'odd'),
    padLength: fields.optionalNumber('padLength', wholeNumber(0, Number.MAX_SAFE_INTEGER)),
  };
  const sos = runnableSections(design);
  checkSettles(sos);
  const source = readBlock(input, settings.channels);
  const result = new Float64Array(source.length);
  Array.from(runZeroPhase(sos, inMemory(source), inMemory(result), settings));
  return asKindOf(input, result);
}
