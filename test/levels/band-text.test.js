import { expect, test } from 'vitest';
import { createMeter } from 'tustin';
import { bandsOfText } from '../../dist/src/levels/band-text.js';

test.each([
  ['1-4 kHz', 1000, 4000],
  ['1-4kHz', 1000, 4000],
  ['1 to 4 KHZ', 1000, 4000],
  ['1-4 k', 1000, 4000],
  ['1  —  4  kilohertz', 1000, 4000],
  ['0.5–1.1 kHz', 500, 1100],
  ['0-2 kHz', 0, 2000],
  ['10 Hz - 1 kHz', 10, 1000],
  ['1Hz-4kHz', 1, 4000],
  ['1 kHz to 4000 Hz', 1000, 4000],
  ['1k-4 kHz', 1000, 4000],
  ['500-2 kHz', 500, 2000],
  ['20-20 kHz', 20, 20_000],
  ['40-150 mHz', 0.04, 0.15],
  ['1-2 MHz', 1e6, 2e6],
  ['8-13 hertz', 8, 13],
  ['1k-4k', 1000, 4000],
  ['1k-4k Hz', 1000, 4000],
  ['10-20k', 10, 20_000],
  ['1-4 kHz presence', 1000, 4000, 'presence'],
  ['8-13 Hz alpha', 8, 13, 'alpha'],
  ['8-13 kappa', 8, 13, 'kappa'],
  ['0.5-2 K complex', 0.5, 2, 'K complex'],
  ['0.5-2 K-complex', 0.5, 2, 'K-complex'],
  ['5-9 Hertzian contact', 5, 9, 'Hertzian contact'],
])('"%s" is %d to %d Hz', (text, ...band) => {
  expect(bandsOfText(text)).toEqual([band]);
});

test('a unit belongs to its own band', () => {
  expect(bandsOfText('8-13, 1-4 kHz; 13-30 beta')).toEqual([
    [8, 13],
    [1000, 4000],
    [13, 30, 'beta'],
  ]);
});

test.each(['1-4 mhz', '4 kHz - 1 kHz', '1 kHz - 4', '1.2.3-4 kHz', '0,5-4 kHz'])(
  '"%s" is refused, not guessed',
  (text) => {
    expect(() => createMeter({ bands: bandsOfText(text) }, { sampleRate: 1e8 })).toThrow(/bands .*rising pairs/);
  },
);
