import type { Ratio, Section } from '../../design/section.js';
import { magnitude } from '../../math/complex.js';
import {
  checkSameDesign,
  loadRetuner,
  loadNumbers,
  seal,
  type Snapshot,
  type StoredRetuner,
  type StoredInstance,
  storeRetuner,
  storeNumbers,
  storeSections,
  unseal,
} from '../snapshot.js';
import type { AnalogRun } from './analog-run.js';
import { analogPolesOf, AnalogInstance } from './analog-instance.js';

const FORMAT = 'tustin-timed-filter';

type StoredTimedFilter = StoredRetuner<StoredInstance> & { timeMs: number | null };

export function saveTimedFilter({ retuner, hasStarted }: AnalogRun, timeMs: number): Snapshot {
  const instances = storeRetuner(retuner, ({ sos, state }) => ({
    sos: storeSections(sos),
    state: storeNumbers(state),
  }));
  return seal(FORMAT, { timeMs: hasStarted ? timeMs + 0 : null, ...instances } satisfies StoredTimedFilter);
}

/** At the point { sin: ω, cos: 1 }, these give an analog section's value at s = jω. */
const ratioOf = ([n2, n1, n0, d2, d1, d0]: Section): Ratio => [
  { atDc: n0, atNyquist: n2, skew: n1 / 2 },
  { atDc: d0, atNyquist: d2, skew: d1 / 2 },
];

export function loadAnalogInstance({ sos, state }: StoredInstance): AnalogInstance {
  const instance = new AnalogInstance(storeSections(sos));
  loadNumbers(instance.state, state);
  return instance;
}

/** Puts a snapshot's state into a run of the same design, and returns the time of its last reading, or NaN. */
export function restoreTimedFilter(run: AnalogRun, snapshot: unknown): number {
  const { sos } = run.propagator;
  const stored = unseal<StoredTimedFilter>(FORMAT, snapshot);
  const retuner = loadRetuner(stored, loadAnalogInstance);
  const sizes = [1, ...sos.flatMap(analogPolesOf).map(magnitude)];
  const points = sizes.flatMap((size) => [0.3, 1.01, 3].map((factor) => ({ sin: size * factor, cos: 1 })));
  checkSameDesign(sos.map(ratioOf), retuner.destination.map(ratioOf), points);
  [run.retuner, run.hasStarted] = [retuner, stored.timeMs !== null];
  return stored.timeMs ?? NaN;
}
