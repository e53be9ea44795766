import { type Excerpt, lengthOf } from './excerpts.js';
import { Spectrum } from './spectrum.js';
import { quantile } from './statistics.js';

const BLOCK_SECONDS = 0.1;

/** A block is loud at this many times the power of the quieter ones. */
const LOUD = 3;

/** A shorter stretch would not tell hum from the notes next to it. */
const SHORTEST_SECONDS = 0.5;
const COARSEST_BIN_HZ = 3;

/** The variance of each whole block. */
function powersOf(values: Float64Array, size: number): Float64Array {
  return new Float64Array(Math.floor(values.length / size)).map((_, block) => {
    const own = values.subarray(block * size, (block + 1) * size);
    const mean = own.reduce((total, value) => total + value, 0) / size;
    return own.reduce((total, value) => total + (value - mean) ** 2, 0) / size;
  });
}

/** The spectrum between the loud stretches, such as a muscle's contractions. Nothing, if there are none. */
export function quietSpectrum(excerpts: readonly Excerpt[], sampleRate: number): Spectrum | undefined {
  const size = Math.max(16, Math.round(BLOCK_SECONDS * sampleRate));
  const powers = excerpts.map(({ values }) => powersOf(values, size));
  const most = LOUD * quantile(Float64Array.from(powers.flatMap((own) => [...own])).sort(), 0.1);
  const stretches = excerpts.flatMap(({ values }, excerpt) => {
    const found: Excerpt[] = [];
    let start = 0;
    [...powers[excerpt], Infinity].forEach((power, block) => {
      if (power <= most) return;
      if ((block - start) * size >= SHORTEST_SECONDS * sampleRate)
        found.push({ values: values.subarray(start * size, block * size) });
      start = block + 1;
    });
    return found;
  });
  if (stretches.length === 0 || lengthOf(stretches) > 0.98 * lengthOf(excerpts)) return undefined;
  // Segments have to fit into most of the stretches, or too few are averaged.
  const usual = quantile(Float64Array.from(stretches, ({ values }) => values.length).sort(), 0.5);
  const spectrum = Spectrum.of(stretches, sampleRate, usual);
  return spectrum && spectrum.binHz < COARSEST_BIN_HZ ? spectrum : undefined;
}
