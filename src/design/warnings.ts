import type { Warning } from './blueprint.js';
import { denominatorOf, type Section, stabilityOf } from './section.js';

/** What the poles of one filter give cause to say. */
export function sectionWarnings(sos: readonly Section[]): Warning[] {
  const warnings: Warning[] = [];
  if (stabilityOf(sos) === 'unstable') {
    warnings.push({
      code: 'UNSTABLE',
      message:
        'A pole lies outside the unit circle, so the output would grow without bound: this design can be inspected ' +
        'but not run. Check the signs in the denominator.',
    });
  }
  if (sos.some((section) => denominatorOf(section).atNyquist === 0)) {
    warnings.push({
      code: 'POLE_AT_NYQUIST',
      message:
        'A pole at z = -1 rings at half the sample rate for ever. It comes from an H(s) with more zeros than poles. ' +
        'Give a pid a rolloff; in any other H(s), write s/(1 + s/w) for each bare s, with w well above your band.',
    });
  }
  return warnings;
}
