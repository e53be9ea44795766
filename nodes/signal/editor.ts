import { WAVEFORMS } from '../../src/math/test-signal.js';
import { defineEditor } from '../common/editor.js';
import { readSettings } from './settings.js';

const NUMBERS = ['frequency', 'endFrequency', 'period', 'amplitude', 'offset', 'noise', 'sampleRate', 'frames'];

export default defineEditor({
  paletteLabel: 'signal',
  icon: 'tustin-signal.svg',
  defaults: {
    name: '',
    waveform: 'sine',
    ...Object.fromEntries(NUMBERS.map((key) => [key, ''])),
    topic: '',
    autostart: true,
  },
  choices: { waveform: WAVEFORMS },
  check: readSettings,
  label: ({ waveform, noise }) => `${Number(noise) ? 'noisy ' : ''}${waveform as string}`,
});
