// Filters a WAV file of any length: node samples/wav-file.js [in.wav] [out.wav]
import { lastValueFrom } from 'rxjs';
import { fromWav, toWav } from 'tustin/node';
import { iir } from 'tustin/rxjs';

const [input = new URL('hum.wav', import.meta.url), output = 'clean.wav'] = process.argv.slice(2);

const dehum = iir({ type: 'notch', frequency: 50, harmonics: 3 });
const { frames, peak } = await lastValueFrom(fromWav(input).pipe(dehum, toWav(output)));

console.log(`Wrote ${frames} frames to ${output}, with a peak of ${peak.toFixed(2)}.`);
