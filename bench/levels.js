import { bestOf, canRun, checkAgreement, inProcess, noise } from './support.js';

const SECONDS = 20;
const CASES = [{ bands: 'third' }, { bands: 'octave' }, { bands: 'third', measure: 'peak' }];

export default function levels() {
  const contenders = { Tustin: 'levels.js', ...(canRun('python3', '-c', 'import scipy') && { SciPy: 'levels.py' }) };
  const names = Object.keys(contenders);
  const rows = CASES.map((spec) => {
    const [ours, theirs = ours] = names.map((name) =>
      inProcess(contenders[name], { spec, input: [...noise(240_000)] }),
    );
    checkAgreement('SciPy', theirs, ours, 0.5);
    const seconds = bestOf(3, names, (name) => inProcess(contenders[name], { spec, seconds: SECONDS }));
    const speeds = Object.fromEntries(names.map((name) => [name, SECONDS / seconds[name]]));
    return { case: `${spec.bands}, ${spec.measure ?? 'rms'}`, ...speeds, '× SciPy': speeds.Tustin / speeds.SciPy };
  });
  return { title: 'Levels of one channel at 48 kHz, in times real time', rows };
}
