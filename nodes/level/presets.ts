import type { Config } from '../common/node-red.js';

const PLAIN = { filter: [], bands: '', measure: 'rms', every: '1s', db: false, start: 'steady' };
const SOUND = { ...PLAIN, db: true, start: 'zero' };

/**
 * Each sets the same keys, so that nothing is left over from the one before. None sets `reference`, since a calibration
 * belongs to the sensor.
 */
export const PRESETS: Record<string, Config> = {
  'Sound level, in dB(A)': { ...SOUND, filter: { type: 'weighting', curve: 'A', fit: true } },
  'Octave bands': { ...SOUND, bands: 'octave' },
  'Third-octave bands': { ...SOUND, bands: 'third' },
  'Machine vibration, 10 to 1000 Hz': { ...PLAIN, bands: '10-1000' },
  'EEG bands': { ...PLAIN, bands: '1-4 delta, 4-8 theta, 8-13 alpha, 13-30 beta, 30-45 gamma', every: '2s' },
  'Envelope, as of an EMG': { ...PLAIN, filter: { type: 'highpass', cutoff: 20 }, every: '100ms' },
};
