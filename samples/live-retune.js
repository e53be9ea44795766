// Sweeps a lowpass down past a 1 kHz tone while it plays, and prints the level that comes through.
import { interval, map, share, take } from 'rxjs';
import { iir } from 'tustin/rxjs';

const sampleRate = 48000;
const samples = Float32Array.from({ length: 4800 }, (_, n) => Math.sin((2 * Math.PI * 1000 * n) / sampleRate));
const cutoffAt = (tick) => 4000 / 2 ** (tick / 2);

const tick$ = interval(20).pipe(take(9), share());
const spec$ = tick$.pipe(map((tick) => ({ type: 'lowpass', cutoff: cutoffAt(tick) })));
const tone$ = tick$.pipe(map((tick) => ({ samples, channels: 1, sampleRate, tick })));

tone$.pipe(iir(spec$)).subscribe((block) => {
  const peak = Math.max(...block.samples.subarray(-480));
  console.log(`cutoff ${cutoffAt(block.tick).toFixed(0).padStart(4)} Hz: ${(20 * Math.log10(peak)).toFixed(1)} dB`);
});
