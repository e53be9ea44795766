// Writes the signals in this folder. They are the same every time.
import { writeFileSync } from 'node:fs';
import { lastValueFrom, of } from 'rxjs';
import { toWav } from 'tustin/node';

const here = (name) => new URL(name, import.meta.url);
const wave = (hz, seconds) => Math.sin(2 * Math.PI * hz * seconds);

let seed = 1;
/** Seeded, and roughly Gaussian with a deviation of 1. */
const noise = () => [0, 0, 0].reduce((total) => total + (seed = (seed * 48271) % 2147483647) / 2 ** 30 - 1, 0);

// Six plucked notes over 50 Hz hum with two harmonics, and hiss.
const sampleRate = 22050;
const NOTES_HZ = [440, 554.37, 659.26, 880, 659.26, 440];
const samples = Float64Array.from({ length: 3 * sampleRate }, (_, index) => {
  const seconds = index / sampleRate;
  const [hz, age] = [NOTES_HZ[Math.floor(2 * seconds)], seconds % 0.5];
  const note = 0.4 * Math.min(1, 100 * age) * (1 - 2 * age) ** 2 * (wave(hz, age) + 0.3 * wave(2 * hz, age));
  const hum = 0.2 * wave(50, seconds) + 0.06 * wave(100, seconds) + 0.04 * wave(150, seconds);
  return note + hum + 0.02 * noise();
});
await lastValueFrom(of(samples).pipe(toWav(here('hum.wav'), { sampleRate, encoding: 's16le' })));

// An accelerometer at 100 Hz: slow motion under vibration and noise.
const rows = Array.from({ length: 600 }, (_, index) => {
  const seconds = index / 100;
  const shake = () => 0.15 * wave(23, seconds) + 0.05 * noise();
  const axes = [0.5 * wave(0.4, seconds), seconds > 3 ? 0.3 : 0, 9.81].map((motion) => (motion + shake()).toFixed(4));
  return [seconds.toFixed(2), ...axes].join();
});
writeFileSync(here('motion.csv'), ['time (s),x,y,z', ...rows, ''].join('\n'));

// An accelerometer on a pump, in g at 4000 Hz: gravity, an unbalance of 4.5 mm/s at the speed of the shaft, 1.5 mm/s at
// twice that, and the knocks of a damaged bearing, which ring at 1400 Hz.
const [SHAFT_HZ, KNOCK_HZ] = [24.4, 87.9];
const readings = Array.from({ length: 12_000 }, (_, index) => {
  const seconds = index / 4000;
  const inG = (mmPerS, hz) => (Math.SQRT2 * mmPerS * 2 * Math.PI * hz * wave(hz, seconds)) / 9806.65;
  const age = seconds % (1 / KNOCK_HZ);
  const knock = 0.8 * Math.exp(-600 * age) * wave(1400, age);
  return `${seconds},${(1 + inG(4.5, SHAFT_HZ) + inG(1.5, 2 * SHAFT_HZ) + knock + 0.01 * noise()).toFixed(3)}`;
});
writeFileSync(here('pump.csv'), ['time (s),z (g)', ...readings, ''].join('\n'));
