import type { Fields } from '../base/fields.js';
import type { Band } from './bands.js';
import type { Blame, FrequencyAxis } from './frequency-axis.js';
import type { Requirement } from './requirement.js';
import type { FamilyName } from './spec.js';
import type { Zpk } from './zpk.js';

/** Something about a design that its user should know, though it does not stop the design. */
export interface Warning {
  code: 'POLE_AT_NYQUIST' | 'UNSTABLE' | 'NO_EFFECT' | 'LOW_SAMPLE_RATE' | 'POLYNOMIAL_FORM';
  message: string;
}

/** How a lowpass, highpass, bandpass or bandstop came about. Its frequencies are pre-warped. */
export interface BandWorkings {
  band: Band;
  family: FamilyName;
  cutoff: number[];
  /** In dB, if the spec gives one. */
  attenuation?: number;
  requirement?: Requirement;
  /** The order that the requirement calls for, before it is rounded up. */
  fractionalOrder?: number;
}

interface Described {
  order: number;
  /** One line for people: "Butterworth lowpass, order 4, cutoff 100 Hz". */
  title: string;
  warnings?: Warning[];
}

/** A filter that starts out as H(s). */
export interface AnalogBlueprint extends Described {
  analog: Zpk;
  /** K in s = K·(z − 1)/(z + 1). */
  constant: number;
  /** Whether H(s) was built on pre-warped frequencies, as opposed to given in rad/s. */
  prewarped: boolean;
  /** The digital frequency in rad/sample, and the analog one, that a `match` ties together. */
  match?: { analog: number; digital: number };
  /** Analog frequencies at which the spec promises a gain. */
  edges: number[];
  blame: Blame;
  workings?: BandWorkings;
  /** Present if H(s) is sampled exactly, in place of the bilinear transform. It gives the sections. */
  sampled?: () => number[][];
}

/** A filter that was given in z. */
export interface DigitalBlueprint extends Described {
  sos: number[][];
}

/** One spec, checked and worked out up to the bilinear transform. */
export type Blueprint = AnalogBlueprint | DigitalBlueprint;

/** A `type` of spec. */
export interface Kind {
  /** Its keys, beside `type` and `unit`. */
  keys: readonly string[];
  build(fields: Fields, axis: FrequencyAxis): Blueprint;
}
