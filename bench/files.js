import { linkSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bestRuns, runIn, tustin, writeNoise } from './commands.js';
import { canRun, checkAgreement } from './support.js';

const ROUNDS = 5;
const FOLDER_FILES = 8;
const LOWPASS = '--lowpass 4000 --order 8';
const SOX_LOWPASS = [0, 1, 2, 3].map((k) => `lowpass 4000 ${0.5 / Math.cos(((2 * k + 1) * Math.PI) / 16)}q`).join(' ');

async function makeInputs(folder) {
  await writeNoise(join(folder, 'long.wav'), 600);
  await writeNoise(join(folder, 'short.wav'), 1);
  mkdirSync(join(folder, 'many'));
  for (let copy = 0; copy < FOLDER_FILES; copy++) linkSync(join(folder, 'long.wav'), join(folder, `many/${copy}.wav`));
}

export default async function files() {
  const folder = mkdtempSync(join(tmpdir(), 'tustin-bench-'));
  try {
    await makeInputs(folder);
    const sox = canRun('sox', '--version') && ['sox', ...`-D long.wav out.wav ${SOX_LOWPASS}`.split(' ')];
    const commands = {
      'ten minutes of 16-bit stereo': tustin(`filter long.wav -o out.wav ${LOWPASS}`),
      ...(sox && { 'the same in SoX': sox }),
      'the same with --zero-phase': tustin(`filter long.wav -o out.wav ${LOWPASS} --zero-phase`),
      [`${FOLDER_FILES} such files, one job`]: tustin(`filter many -o out ${LOWPASS} --jobs 1`),
      [`${FOLDER_FILES} such files, two jobs`]: tustin(`filter many -o out ${LOWPASS} --jobs 2`),
      'one second of audio (start-up)': tustin(`filter short.wav -o out.wav ${LOWPASS}`),
      'Node alone': [process.execPath, '-e', '0'],
    };
    const samplesFrom = (command) =>
      runIn(folder, command) && new Int16Array(readFileSync(join(folder, 'out.wav')).buffer, 44);
    if (sox) checkAgreement('SoX', samplesFrom(sox), samplesFrom(Object.values(commands)[0]), 1);

    const rows = bestRuns(folder, commands, ROUNDS);
    const secondsOf = (words) => rows.find((row) => row.case.includes(words))?.seconds;
    rows[0]['× SoX'] = secondsOf('SoX') / rows[0].seconds;
    rows.find((row) => row.case.includes('two jobs'))['× one job'] = secondsOf('one job') / secondsOf('two jobs');
    return { title: 'Whole commands, with an order-8 lowpass', rows };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
