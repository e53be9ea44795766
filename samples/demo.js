// npm start: inspects the bundled recording, applies the suggestion, and measures what that did.
import { mkdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { createFilter, design, inspect } from 'tustin';
import { fromWav, toWav } from 'tustin/node';
import { iir } from 'tustin/rxjs';

const input = join(import.meta.dirname, 'hum.wav');
const output = join(import.meta.dirname, '../out/hum-clean.wav');

async function readWhole(path) {
  const blocks = await lastValueFrom(fromWav(path).pipe(toArray()));
  return {
    sampleRate: blocks[0].sampleRate,
    samples: Float64Array.from(blocks.flatMap(({ samples }) => [...samples])),
  };
}

/** The level of one frequency in dB, over the last two seconds. */
function levelAt({ samples, sampleRate }, hz) {
  const part = samples.subarray(-2 * sampleRate);
  const along = (wave) =>
    part.reduce((total, value, at) => total + value * wave((2 * Math.PI * hz * at) / sampleRate), 0);
  return 20 * Math.log10(Math.hypot(along(Math.cos), along(Math.sin)));
}

const before = await readWhole(input);
const { findings, recipe } = inspect(before.samples, { sampleRate: before.sampleRate });
mkdirSync(join(output, '..'), { recursive: true });
await lastValueFrom(fromWav(input).pipe(iir(recipe.filter), toWav(output)));

const after = await readWhole(output);
const change = (hz) => (levelAt(after, hz) - levelAt(before, hz)).toFixed(1).replace('-0.0', '0.0');

const filter = createFilter(design(recipe.filter, { sampleRate: before.sampleRate }));
const scratch = new Float64Array(before.samples.length);
const start = performance.now();
let rounds = 0;
for (; performance.now() - start < 300; rounds++) filter.process(before.samples, scratch);
const perSecond = (1000 * rounds * scratch.length) / (performance.now() - start);

console.log(`Input:            ${relative('', input)}
Found:            ${findings.map(({ text }) => text).join(' ')}
Applied:          ${JSON.stringify(recipe.filter)}
Hum at 50 Hz:     ${change(50)} dB
Tone at 880 Hz:   ${change(880)} dB
Throughput:       ${(perSecond / 1e6).toFixed(0)} million samples a second
Back end:         ${filter.backend}
Output:           ${relative('', output)}`);
