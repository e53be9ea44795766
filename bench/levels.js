import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bestRuns, tustin, writeNoise } from './commands.js';
import { bestOf, canRun, checkAgreement, inProcess, noise } from './support.js';

const SECONDS = 20;
const CASES = {
  'third, rms': { bands: 'third' },
  'octave, rms': { bands: 'octave' },
  'third, peak': { bands: 'third', measure: 'peak' },
  'spectrum, 4,096 points': { spectrum: { resolution: 12 }, every: SECONDS },
  'spectrum, 65,536 points': { spectrum: { resolution: 1 }, every: SECONDS },
  'the same, up to 500 Hz': { spectrum: { resolution: 1, upTo: 500 }, every: SECONDS },
};

function againstScipy() {
  const contenders = { Tustin: 'levels.js', ...(canRun('python3', '-c', 'import scipy') && { SciPy: 'levels.py' }) };
  const names = Object.keys(contenders);
  // A whole number of half segments, so that both cut it alike.
  const input = [...noise(2 ** 18)];
  return Object.entries(CASES).map(([name, spec]) => {
    const [ours, theirs = ours] = names.map((one) => inProcess(contenders[one], { spec, input }));
    checkAgreement('SciPy', theirs, ours, 0.5);
    const seconds = bestOf(3, names, (one) => inProcess(contenders[one], { spec, seconds: SECONDS }));
    const speeds = Object.fromEntries(names.map((one) => [one, SECONDS / seconds[one]]));
    return { case: name, ...speeds, '× SciPy': speeds.Tustin / speeds.SciPy };
  });
}

async function againstFfmpeg() {
  const [folder, length] = [mkdtempSync(join(tmpdir(), 'tustin-bench-')), 600];
  try {
    await writeNoise(join(folder, 'long.wav'), length);
    const ffmpeg = 'ffmpeg -nostats -i long.wav -af ebur128=framelog=verbose -f null -'.split(' ');
    const commands = {
      Tustin: tustin('level long.wav --measure loudness --summary'),
      ...(canRun('ffmpeg', '-version') && { ffmpeg }),
    };
    const [ours, theirs = ours] = Object.values(commands).map(([program, ...args]) => {
      const { stdout, stderr } = spawnSync(program, args, { cwd: folder, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
      return Number(/(?:gated|I): +(\S+) LUFS/.exec(`${stdout}${stderr}`)[1]);
    });
    checkAgreement('ffmpeg', [theirs], [ours], 0.1);
    const speeds = Object.fromEntries(bestRuns(folder, commands, 5).map((row) => [row.case, length / row.seconds]));
    return {
      case: 'loudness of ten minutes of stereo, whole commands',
      ...speeds,
      '× ffmpeg': speeds.Tustin / speeds.ffmpeg,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export default async function levels() {
  const rows = [...againstScipy(), await againstFfmpeg()];
  return { title: 'Levels at 48 kHz, in times real time: of one channel, but for loudness', rows };
}
