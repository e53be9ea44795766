// Whole processes. Each takes long enough to time on its own, so the contenders take turns and the best round counts.
import { spawnSync } from 'node:child_process';
import { linkSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lastValueFrom, of, repeat } from 'rxjs';
import { toWav } from 'tustin/node';
import manifest from '../package.json' with { type: 'json' };
import { canRun, checkAgreement, noise } from './support.js';

const ROUNDS = 5;
const FOLDER_FILES = 8;
const LOWPASS = '--lowpass 4000 --order 8';
const SOX_LOWPASS = [0, 1, 2, 3].map((k) => `lowpass 4000 ${0.5 / Math.cos(((2 * k + 1) * Math.PI) / 16)}q`).join(' ');

const tustin = (args) => [
  process.execPath,
  '-r',
  join(import.meta.dirname, 'workers/peak-memory.cjs'),
  join(import.meta.dirname, '..', manifest.bin.tustin),
  ...args.split(' '),
];

async function makeInputs(folder) {
  const second = { samples: noise(2 * 48000), channels: 2, sampleRate: 48000 };
  await lastValueFrom(of(second).pipe(repeat(600), toWav(join(folder, 'long.wav'), { encoding: 's16le' })));
  await lastValueFrom(of(second).pipe(toWav(join(folder, 'short.wav'), { encoding: 's16le' })));
  mkdirSync(join(folder, 'many'));
  for (let copy = 0; copy < FOLDER_FILES; copy++) linkSync(join(folder, 'long.wav'), join(folder, `many/${copy}.wav`));
  const rows = Array.from(
    noise(200_000),
    (value, at) => `${at / 100},${[value, 2 * value, 9.81 + value].map((one) => one.toFixed(5))}\n`,
  );
  writeFileSync(join(folder, 'log.csv'), `time,x,y,z\n${rows.join('')}`);
}

function runIn(folder, [program, ...args]) {
  for (const name of ['out', 'out.wav']) rmSync(join(folder, name), { recursive: true, force: true });
  const start = performance.now();
  const { status, output } = spawnSync(program, args, { cwd: folder, stdio: ['ignore', 'ignore', 'pipe', 'pipe'] });
  if (status !== 0) throw new Error(String(output[2]));
  return { seconds: (performance.now() - start) / 1000, 'peak MB': parseFloat(output[3]) };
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
      'a log of 200,000 rows and 3 channels': tustin('filter log.csv -o out --lowpass 5'),
      'one second of audio (start-up)': tustin(`filter short.wav -o out.wav ${LOWPASS}`),
      'Node alone': [process.execPath, '-e', '0'],
    };
    const samplesFrom = (command) =>
      runIn(folder, command) && new Int16Array(readFileSync(join(folder, 'out.wav')).buffer, 44);
    if (sox) checkAgreement('SoX', samplesFrom(sox), samplesFrom(Object.values(commands)[0]), 1);

    const best = {};
    for (let round = 0; round < ROUNDS; round++) {
      for (const [name, command] of Object.entries(commands)) {
        const result = runIn(folder, command);
        if (!(best[name]?.seconds <= result.seconds)) best[name] = { case: name, ...result };
      }
    }
    const rows = Object.values(best);
    const secondsOf = (words) => rows.find((row) => row.case.includes(words))?.seconds;
    rows[0]['× SoX'] = secondsOf('SoX') / rows[0].seconds;
    rows.find((row) => row.case.includes('two jobs'))['× one job'] = secondsOf('one job') / secondsOf('two jobs');
    return { title: 'Whole commands, with an order-8 lowpass', rows };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
