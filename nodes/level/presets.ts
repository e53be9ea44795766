import type { Config } from '../common/node-red.js';

const PLAIN = {
  filter: [],
  bands: '',
  spectrum: '',
  measure: 'rms',
  every: '1s',
  settle: '',
  db: false,
  round: '',
  start: 'steady',
};
const SOUND = { ...PLAIN, db: true, start: 'zero' };

/** Its period is left to the meter, since the length of a segment depends on the sample rate. */
const SPECTRUM = { ...PLAIN, spectrum: { resolution: 1, upTo: 500 }, every: '' };

/**
 * Each sets the same keys, so that nothing is left over from the one before. None sets `reference`, since a calibration
 * belongs to the sensor.
 */
export const PRESETS: Record<string, Config> = {
  'Sound level, in dB(A)': { ...SOUND, filter: { type: 'weighting', curve: 'A', fit: true } },
  'Octave bands': { ...SOUND, bands: 'octave' },
  'Third-octave bands': { ...SOUND, bands: 'third' },
  'Loudness, in LUFS': { ...PLAIN, measure: 'loudness', every: '3s', round: '1', start: 'zero' },
  'Machine velocity, in mm/s': { ...PLAIN, filter: { type: 'velocity', from: 'g' }, round: '2' },
  'Spectrum, to 500 Hz': SPECTRUM,
  "A bearing's envelope spectrum": { ...SPECTRUM, filter: [{ type: 'highpass', cutoff: 500 }, { type: 'abs' }] },
  'EEG bands': { ...PLAIN, bands: '1-4 delta, 4-8 theta, 8-13 alpha, 13-30 beta, 30-45 gamma', every: '2s' },
  'Envelope, as of an EMG': { ...PLAIN, filter: { type: 'highpass', cutoff: 20 }, every: '100ms' },
};
