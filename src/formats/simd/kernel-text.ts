// Conversion between signed integers of up to four bytes and float64, four samples a vector, as WebAssembly text. The
// width and the byte order are in $pattern, which says where each byte goes. The build assembles this into
// kernel-binary.js; it is not loaded at run time.
import { range } from '../../math/numbers.js';
import { SAMPLES_PER_TURN, SAMPLES_PER_VECTOR } from './contract.js';

/** Brings the upper two of four 32-bit lanes down. */
const UPPER_HALF = '8 9 10 11 12 13 14 15 8 9 10 11 12 13 14 15';
/** The lower 32 bits of each float64 in two vectors. */
const LOW_WORDS = '0 1 2 3 8 9 10 11 16 17 18 19 24 25 26 27';

/** After adding 1.5·2⁵², the last bit is worth 1: the sum is rounded to even, and its low word is the integer. */
const ROUNDER = '(v128.const f64x2 0x1.8p52 0x1.8p52)';

const PARAMETERS = `(param $bytes i32) (param $floats i32) (param $end i32) (param $step i32) (param $patternAt i32)
  (param $factor f64) (result f64)
  (local $pattern v128) (local $scale v128) (local $low v128) (local $high v128) (local $peak v128) (local $sum v128)
  (local.set $pattern (v128.load (local.get $patternAt)))
  (local.set $scale (f64x2.splat (local.get $factor)))`;

/** Repeats `convert` until $end. It is given the offsets from $floats of the two halves of a vector's samples. */
function loop(convert: (low: string, high: string) => string): string {
  const vectors = range(SAMPLES_PER_TURN / SAMPLES_PER_VECTOR).map(
    (n) => `${convert(`offset=${32 * n}`, `offset=${32 * n + 16}`)}
      (local.set $bytes (i32.add (local.get $bytes) (local.get $step)))`,
  );
  return `(loop $turn ${vectors.join('\n')}
    (local.set $floats (i32.add (local.get $floats) (i32.const ${8 * SAMPLES_PER_TURN})))
    (br_if $turn (i32.lt_u (local.get $floats) (local.get $end))))`;
}

/** The pattern puts each sample at the top of a 32-bit lane, which gives it its sign. */
const decode = (low: string, high: string): string => `
  (local.set $low (i8x16.swizzle (v128.load (local.get $bytes)) (local.get $pattern)))
  (local.set $high (i8x16.shuffle ${UPPER_HALF} (local.get $low) (local.get $low)))
  (local.set $peak (i32x4.max_u (local.get $peak) (i32x4.abs (local.get $low))))
  (v128.store ${low} (local.get $floats) (f64x2.mul (local.get $scale) (f64x2.convert_low_i32x4_s (local.get $low))))
  (v128.store ${high} (local.get $floats) (f64x2.mul (local.get $scale) (f64x2.convert_low_i32x4_s (local.get $high))))`;

const encode = (low: string, high: string): string => `
  (local.set $low (f64x2.mul (local.get $scale) (v128.load ${low} (local.get $floats))))
  (local.set $high (f64x2.mul (local.get $scale) (v128.load ${high} (local.get $floats))))
  (local.set $sum (f64x2.add (local.get $sum) (f64x2.add (local.get $low) (local.get $high))))
  (local.set $peak (f64x2.pmax (local.get $peak) (f64x2.pmax (f64x2.abs (local.get $low)) (f64x2.abs (local.get $high)))))
  (v128.store (local.get $bytes) (i8x16.swizzle
    (i8x16.shuffle ${LOW_WORDS}
      (f64x2.add (local.get $low) ${ROUNDER}) (f64x2.add (local.get $high) ${ROUNDER}))
    (local.get $pattern)))`;

const largest = (values: string[]): string => values.reduce((a, b) => `(f64.max ${a} ${b})`);
const integerPeaks = range(4).map((lane) => `(f64.convert_i32_u (i32x4.extract_lane ${lane} (local.get $peak)))`);
const floatPeaks = range(2).map((lane) => `(f64x2.extract_lane ${lane} (local.get $peak))`);

export const kernelText = (): string => `(module (memory (export "memory") 1)

  ;; Returns the peak.
  (func (export "decode") ${PARAMETERS}
    ${loop(decode)}
    (f64.mul (local.get $factor) ${largest(integerPeaks)}))

  ;; Returns the peak in counts, or NaN if a sample is not finite. It does not saturate: the caller checks the peak.
  (func (export "encode") ${PARAMETERS}
    ${loop(encode)}
    (f64.add ${largest(floatPeaks)} (f64.mul (f64.const 0)
      (f64.add (f64x2.extract_lane 0 (local.get $sum)) (f64x2.extract_lane 1 (local.get $sum)))))))`;
