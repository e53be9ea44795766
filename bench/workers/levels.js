import { createMeter } from 'tustin';
import { noise, timeOf } from '../support.js';
import { answer, task } from './task.js';

const sampleRate = 48_000;
const { spec, input, seconds } = task;
if (input)
  answer(
    createMeter({ ...spec, db: true, every: input.length / sampleRate }, { sampleRate }).process(input)[0].levels[0],
  );
else {
  const samples = noise(seconds * sampleRate);
  answer(await timeOf(() => createMeter({ ...spec, db: true }, { sampleRate }).process(samples)));
}
