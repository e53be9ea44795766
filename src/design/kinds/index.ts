import type { Kind } from '../blueprint.js';
import type { FilterSpec } from '../spec.js';
import { analog } from './analog.js';
import { bandKind } from './band.js';
import { digital } from './digital.js';
import { equalizerKind } from './equalizer.js';
import { notch } from './notch.js';
import { slope, smooth, total } from './over-time.js';
import { pid } from './pid.js';
import { velocity } from './velocity.js';
import { weighting } from './weighting.js';

export const KINDS: Record<FilterSpec['type'], Kind> = {
  smooth,
  slope,
  total,
  lowpass: bandKind('lowpass'),
  highpass: bandKind('highpass'),
  bandpass: bandKind('bandpass'),
  bandstop: bandKind('bandstop'),
  notch,
  peaking: equalizerKind('peaking'),
  lowshelf: equalizerKind('lowshelf'),
  highshelf: equalizerKind('highshelf'),
  allpass: equalizerKind('allpass'),
  analog,
  pid,
  weighting,
  velocity,
  digital,
};
