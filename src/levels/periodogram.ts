// One segment of Welch's method: its power spectrum, less its mean and under a Hann window.
import FFT from 'fft.js';

/** For segments of one length. It keeps nothing from one to the next, so any number of users may share it. */
export class Periodogram {
  private readonly fft: FFT;
  private readonly window: Float64Array;
  private readonly windowed: Float64Array;
  private readonly halves: Float64Array;
  /** The cosine and the sine of each line's angle. */
  private readonly twiddles: Float64Array;

  /** @param size A power of two, from 4. */
  constructor(readonly size: number) {
    // The real samples go in as half as many complex ones. That is up to twice as fast as fft.js's realTransform.
    this.fft = new FFT(size / 2);
    [this.window, this.windowed, this.halves] = [0, 1, 2].map(() => new Float64Array(size));
    this.twiddles = new Float64Array(size + 2);
    for (let at = 0; at <= size / 2; at++) {
      const cos = (this.twiddles[2 * at] = Math.cos((2 * Math.PI * at) / size));
      this.twiddles[2 * at + 1] = Math.sin((2 * Math.PI * at) / size);
      // Scaled so that the power of a tone on a line is its mean square.
      this.window[at] = this.window[(size - at) % size] = (Math.SQRT2 / size) * (1 - cos);
    }
  }

  /** Adds a segment's power to that of each line. Line n has n cycles in a segment. */
  addPower(segment: Float64Array, power: Float64Array): void {
    const { size, window, windowed, halves, twiddles } = this;
    const mean = meanOf(segment);
    for (let at = 0; at < size; at++) windowed[at] = (segment[at] - mean) * window[at];
    this.fft.transform(halves, windowed);
    // With Z that transform, the even samples have E = Z[n] + Z*[−n] and the odd ones O = −j·(Z[n] − Z*[−n]), each
    // doubled. Line n is (E + O·e^(−2πjn/size)) / 2.
    for (let line = 0; line < power.length; line++) {
      const own = (2 * line) & (size - 1);
      const mirror = (size - own) & (size - 1);
      const oddRe = halves[own + 1] + halves[mirror + 1];
      const oddIm = halves[mirror] - halves[own];
      const cos = twiddles[2 * line];
      const sin = twiddles[2 * line + 1];
      const re = halves[own] + halves[mirror] + cos * oddRe + sin * oddIm;
      const im = halves[own + 1] - halves[mirror + 1] + cos * oddIm - sin * oddRe;
      power[line] += (re * re + im * im) / 4;
    }
  }
}

/** Four at a time, since each addition to the total has to wait for the one before. */
function meanOf(segment: Float64Array): number {
  let total = 0;
  for (let at = 0; at < segment.length; at += 4)
    total += segment[at] + segment[at + 1] + (segment[at + 2] + segment[at + 3]);
  return total / segment.length;
}
