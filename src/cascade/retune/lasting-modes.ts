// Carries the modes that never decay through a retune: the swing of each resonator, and the slope of a double integrator.
// Histories here are not scaled. They hold for each node its latest value and the one before.
import { denominatorOf, polesOf, type Section } from '../../design/section.js';
import {
  add,
  complex,
  type Complex,
  conjugate,
  distance,
  divide,
  multiply,
  ONE,
  scale,
  subtract,
  ZERO,
} from '../../math/complex.js';
import { repeat } from '../../math/numbers.js';
import { isIntegrator, steadyHistory } from '../steady-state.js';

export interface Running {
  sos: readonly Section[];
  history: number[];
}

const RUNNING_SUM = [1, 0, 0, 1, -1, 0];

/** c0 + c1·w + c2·w² */
const quadraticAt = ([c0, c1, c2 = 0]: readonly number[], w: Complex): Complex =>
  add(complex(c0), multiply(w, add(complex(c1), scale(w, c2))));

const integrations = (section: Section): number =>
  isIntegrator(section) ? (denominatorOf(section).skew === 0 ? 2 : 1) : 0;

function resonances(sos: readonly Section[]): { pole: Complex; index: number }[] {
  return sos.flatMap((section, index) => {
    const pole = polesOf(section).find(({ im }) => im > 0);
    return pole && denominatorOf(section).skew === 0 && !isIntegrator(section) ? [{ pole, index }] : [];
  });
}

/**
 * The size of one mode in what the cascade would put out with no more input: the leading term of that output's
 * z-transform at a pole on the unit circle.
 *
 * @param reduced A section's denominator at the pole, without the factors that are 0 there; or nothing if it has none.
 */
function modeSize({ sos, history }: Running, pole: Complex, reduced: (index: number) => Complex | undefined): Complex {
  const w = conjugate(pole);
  let [size, isPast] = [ZERO, false];
  sos.forEach((section, index) => {
    const [, b1, b2, , a1, a2] = section;
    const [x1, x2, y1, y2] = history.slice(2 * index, 2 * index + 4);
    const own = isPast ? ZERO : quadraticAt([b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2, b2 * x1 - a2 * y1], w);
    const below = reduced(index);
    size = divide(add(multiply(size, quadraticAt(section, w)), own), below ?? quadraticAt(section.slice(3), w));
    isPast ||= below !== undefined;
  });
  return size;
}

/** The swing of a resonator at the output, as the phasor r of 2·Re(r·poleⁿ). */
function swingOf(running: Running, { pole, index }: { pole: Complex; index: number }): Complex {
  return modeSize(running, pole, (at) => (at === index ? subtract(ONE, divide(conjugate(pole), pole)) : undefined));
}

function slopeOf(running: Running): number {
  const reduced = (index: number): Complex | undefined =>
    [undefined, complex(1 - running.sos[index][5]), ONE][integrations(running.sos[index])];
  return modeSize(running, ONE, reduced).re;
}

function addTo(history: number[], change: readonly number[], amount = 1): void {
  if (change.every((value) => Number.isFinite(amount * value)))
    change.forEach((value, at) => (history[at] += amount * value));
}

function carrySwings(from: Running, to: Running): void {
  const [earlier, later] = [resonances(from.sos), resonances(to.sos)];
  const nearest = <One extends { pole: Complex }>(among: One[], { pole }: One): One | undefined =>
    among.toSorted((a, b) => distance(a.pole, pole) - distance(b.pole, pole)).at(0);
  for (const resonance of later) {
    const source = nearest(earlier, resonance);
    if (!source || nearest(later, source) !== resonance) continue;
    const w = conjugate(resonance.pole);
    const gains = [ONE];
    for (const section of to.sos.slice(resonance.index + 1))
      gains.push(multiply(gains.at(-1)!, divide(quadraticAt(section, w), quadraticAt(section.slice(3), w))));
    // The missing swing goes into every node from the resonator on, so that it stirs up no other mode.
    const missing = divide(subtract(swingOf(from, source), swingOf(to, resonance)), gains.at(-1)!);
    const latest = gains.map((gain) => multiply(multiply(missing, gain), w));
    addTo(to.history, [
      ...repeat(0, 2 * resonance.index + 2),
      ...latest.flatMap((one) => [2 * one.re, 2 * multiply(one, w).re]),
    ]);
  }
}

function carrySlope(from: Running, to: Running): void {
  if ([from, to].some(({ sos }) => sos.reduce((total, section) => total + integrations(section), 0) !== 2)) return;
  const first = to.sos.findIndex(isIntegrator);
  const rest = to.sos.slice(first + 1);
  const tail =
    integrations(to.sos[first]) === 2 ? steadyHistory([RUNNING_SUM, ...rest]) : [1, 1, ...steadyHistory(rest)];
  const ramp = [...repeat(0, 2 * first + 2), ...tail];
  addTo(to.history, ramp, (slopeOf(from) - slopeOf(to)) / slopeOf({ sos: to.sos, history: ramp }));
}

/** Changes the history of `to`, so that its output swings and ramps on as that of `from` does. */
export function carryModes(from: Running, to: Running): void {
  carrySwings(from, to);
  carrySlope(from, to);
}
