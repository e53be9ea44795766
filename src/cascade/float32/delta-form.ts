// The arithmetic of the float32 kernels. A direct form is too rough in float32 for poles near z = 1: its coefficients are
// then nearly −2 and 1, and all that sets the filter lies in their last bits. The delta form writes a section in powers of
// δ = z − c instead, so that for poles near the origin c its coefficients are small, and keep their precision:
//
//     H = β0 + (γ1·δ + γ2) / (δ² + α1·δ + α2)
//
//     y = β0·x + u      u ← c·u + ((v + γ1·x) − α1·u)      v ← c·v + (γ2·x − α2·u)
//
// c is 1 for poles near DC, and −1 for those near Nyquist. With 0, this is a direct form, which saves two sums of six.
import type { Section } from '../../design/section.js';
import { type Plan, VALUES_PER_NODE } from '../plan.js';
import { type COEFFICIENTS, type Origin, STATE } from './contract.js';

export interface DeltaSection extends Readonly<Record<(typeof COEFFICIENTS)[number], number>> {
  readonly origin: Origin;
}

export function toDeltaForm([b0, b1, b2, , a1, a2]: Section, origin: Origin): DeltaSection {
  const gamma1 = b1 - a1 * b0;
  return {
    origin,
    beta0: b0,
    gamma1,
    gamma2: origin * gamma1 + (b2 - a2 * b0),
    alpha1: 2 * origin + a1,
    alpha2: origin * (origin + a1) + a2,
  };
}

/** Takes one sample through a section in float64. Its u and v are at `at` in `states`. */
export function stepSection(section: DeltaSection, states: Float64Array, at: number, x: number): number {
  const u = states[at];
  const v = states[at + 1];
  states[at] = section.origin * u + (v + section.gamma1 * x - section.alpha1 * u);
  states[at + 1] = section.origin * v + (section.gamma2 * x - section.alpha2 * u);
  return section.beta0 * x + u;
}

/**
 * Sets each section's u and v from the history of direct form I, for all channels. With s1 and s2 as the state of the
 * transposed direct form II, u is s1, and v is s2 + c·s1.
 */
export function statesFromHistory(
  { sos, scales }: Plan,
  sections: readonly DeltaSection[],
  history: Float64Array,
  states: Float64Array,
): void {
  // A channel has one more node than it has sections.
  for (let node = 0, at = 0; node < history.length; node += VALUES_PER_NODE) {
    for (let k = 0; k < sos.length; k++, node += VALUES_PER_NODE, at += STATE.length) {
      const section = sos[k];
      const x1 = history[node] / scales[k];
      const x2 = history[node + 1] / scales[k];
      const y1 = history[node + 2] / scales[k + 1];
      const y2 = history[node + 3] / scales[k + 1];
      states[at] = section[1] * x1 + section[2] * x2 - section[4] * y1 - section[5] * y2;
      states[at + 1] = section[2] * x1 - section[5] * y1 + sections[k].origin * states[at];
    }
  }
}

/**
 * Takes one sample of a channel through all sections in float64, and records it in the history of direct form I. Two such
 * steps give the history that belongs to `states`. The kernels' own last outputs would not: their rounding errors are
 * independent, and a slow filter takes the difference of the two for a slope.
 */
export function stepIntoHistory(
  { scales }: Plan,
  sections: readonly DeltaSection[],
  states: Float64Array,
  history: Float64Array,
  channel: number,
  sample: number,
): number {
  let x = sample;
  for (let k = 0, node = channel * scales.length * VALUES_PER_NODE; k < scales.length; k++, node += VALUES_PER_NODE) {
    if (k > 0) x = stepSection(sections[k - 1], states, (channel * sections.length + k - 1) * STATE.length, x);
    history[node + 1] = history[node];
    history[node] = x * scales[k];
  }
  return x;
}
