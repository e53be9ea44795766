import { timeUnitFor } from '../../base/text.js';
import type { Design } from '../../design/design.js';
import { polesOf, type Section, zerosOf } from '../../design/section.js';
import { type Complex, distance, magnitude } from '../../math/complex.js';
import { largest, linearGrid } from '../../math/numbers.js';
import { affordableSamples, settlingTime, stepBlocks } from '../time-response.js';
import { rangeAround } from './axis.js';
import type { Chart, Layer, Point } from './chart.js';
import { Envelope } from './envelope.js';

/** Long enough to see the response settle, or, if it never does, to see how it goes on. */
function stepLength(design: Design): number {
  if (design.stability === 'stable') return Math.max(20, Math.ceil(1.6 * settlingTime(design).samples));
  const rates = design.sos.flatMap(polesOf).map((pole) => Math.abs(Math.log(magnitude(pole))));
  const times = rates.filter((rate) => rate > 1e-12).map((rate) => Math.ceil(4 / rate));
  return design.stability === 'unstable' ? Math.max(8, Math.min(...times)) : Math.max(60, ...times);
}

export function stepChart(design: Design): Chart {
  const { sos, sampleRate } = design;
  const length = Math.min(stepLength(design), affordableSamples(sos));
  const envelope = new Envelope(600);
  for (const block of stepBlocks(sos, length)) for (const value of block) envelope.add(value);

  const [unit, seconds] = sampleRate ? timeUnitFor(length / sampleRate) : ['samples', 1];
  const inUnit = (samples: number): number => samples / (sampleRate ?? 1) / seconds;
  const points = envelope.points().map(([at, value]): Point => [inUnit(at), value]);
  return {
    title: 'Step response',
    x: { label: `Time (${unit})`, from: 0, to: inUnit(length - 1) },
    y: { label: 'Output', ...rangeAround([0, ...points.map(([, value]) => value)]) },
    layers: [{ kind: 'line', color: 'main', points }],
  };
}

/** Roots that fall on one spot become one mark with their number beside it. */
function marks(roots: readonly Complex[]): Pick<Layer, 'points' | 'notes'> {
  const spots: Complex[][] = [];
  for (const root of roots) {
    const spot = spots.find(([first]) => distance(first, root) < 1e-6);
    if (spot) spot.push(root);
    else spots.push([root]);
  }
  return {
    points: spots.map(([{ re, im }]) => [re, im]),
    notes: spots.map(({ length }) => (length > 1 ? String(length) : '')),
  };
}

export function rootChart(sos: readonly Section[]): Chart {
  const [zeros, poles] = [sos.flatMap(zerosOf), sos.flatMap(polesOf)];
  const reach = 1.2 * largest([1, ...[...zeros, ...poles].map(magnitude)]);
  const circle = linearGrid(0, 2 * Math.PI, 121).map((angle): Point => [Math.cos(angle), Math.sin(angle)]);
  return {
    title: 'Poles and zeros',
    x: { label: 'Real part', from: -reach, to: reach },
    y: { label: 'Imaginary part', from: -reach, to: reach },
    equalScales: true,
    layers: [
      { kind: 'dashed', color: 'text', points: circle },
      { kind: 'rings', color: 'main', label: 'zeros', ...marks(zeros) },
      { kind: 'crosses', color: 'mask', label: 'poles', ...marks(poles) },
    ],
  };
}
