// One full window, on a noisy ramp: in one, a median's readings all change sides.
import { createSensors } from 'tustin';
import { bestInTurns, noise } from '../support.js';
import { answer, task } from './task.js';

const values = noise(4099);
const sensors = createSensors({ filter: task.filter });
let count = 0;
const read = () => sensors.next('a', count / 1000 + values[count % values.length], 1.79e12 + 1000 * count++);
while (count < 30_000) read();
answer({ seconds: (await bestInTurns(8, { read })).read });
