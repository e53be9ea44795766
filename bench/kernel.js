import { design } from 'tustin';
import { bestOf, canRun, checkAgreement, inProcess, noise } from './support.js';

const LIBRARIES = ['fili', 'digital-filter', '@thi.ng/dsp'];
const LONG = 2 ** 20;
const CUTOFF = 0.2;

const CASES = [
  ...[8, 2, 4, 16].flatMap((order) => [1, 2, 8].map((channels) => ({ order, channels, frames: LONG }))),
  ...[4096, 64, 1].map((frames) => ({ order: 8, channels: 1, frames })),
  { order: 8, channels: 1, frames: LONG, silent: true },
  ...[2, 4, 8].map((order) => ({ order, channels: 1, frames: 2 ** 16, isSingle: true })),
  ...[1, 2, 8].map((channels) => ({ order: 8, channels, frames: LONG, isSingle: true })),
  { order: 8, channels: 1, frames: LONG, isSingle: true, silent: true },
];

const nameOf = ({ order, channels, frames, isSingle, silent }) =>
  [
    `order ${order}`,
    `${channels} ch`,
    frames !== LONG && `blocks of ${frames}`,
    isSingle && 'Float32Array',
    silent && 'decay into silence',
  ]
    .filter(Boolean)
    .join(', ');

export default function kernel() {
  const contenders = [
    'simd',
    'float32',
    'scalar',
    ...LIBRARIES,
    ...(canRun('python3', '-c', 'import scipy') ? ['SciPy'] : []),
  ];
  const run = (contender, { order, ...rest }) => {
    const { sos } = design({ type: 'lowpass', order, cutoff: CUTOFF, unit: 'nyquist' });
    return inProcess(contender === 'SciPy' ? 'kernel.py' : 'kernel.js', { contender, sos, cutoff: CUTOFF, ...rest });
  };

  for (const trial of [
    { order: 2, channels: 1 },
    { order: 4, channels: 2 },
    { order: 8, channels: 2, isSingle: true },
    { order: 16, channels: 8 },
  ]) {
    const [ours, ...others] = contenders.map((contender) => run(contender, { ...trial, input: [...noise(4096)] }));
    others.forEach((output, at) => {
      const name = contenders[at + 1];
      checkAgreement(name, output, ours, trial.isSingle || name === 'float32' ? 1e-5 : 1e-9);
    });
  }

  const rows = CASES.map((one) => {
    // Python's own call overhead would be all that a short block measures.
    const present = contenders.filter((contender) => contender !== 'SciPy' || one.frames >= 2 ** 16);
    // Each long case has the same number of samples, and so the same load on the memory.
    const frames = one.frames === LONG ? LONG / one.channels : one.frames;
    const seconds = bestOf(2, present, (contender) => run(contender, { ...one, frames }));
    const speeds = Object.fromEntries(
      present.map((contender) => [contender, (frames * one.channels) / seconds[contender] / 1e6]),
    );
    const library = Math.max(...LIBRARIES.map((name) => speeds[name]));
    const ratios = {
      '× SciPy': speeds.simd / speeds.SciPy,
      '× library': speeds.simd / library,
      'float32 × simd': speeds.float32 / speeds.simd,
      'scalar × library': speeds.scalar / library,
    };
    return { case: nameOf(one), ...speeds, ...ratios };
  });
  return { title: 'Butterworth lowpass, in millions of samples a second', rows };
}
