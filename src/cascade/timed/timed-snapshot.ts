import type { Ratio, Section } from '../../design/section.js';
import { magnitude } from '../../math/complex.js';
import type { Handover } from '../handover.js';
import {
  checkSameDesign,
  loadHandover,
  loadNumbers,
  seal,
  type Snapshot,
  type StoredHandover,
  type StoredVoice,
  storeHandover,
  storeNumbers,
  storeSections,
  unseal,
} from '../snapshot.js';
import { analogPolesOf, AnalogVoice } from './analog-voice.js';

const FORMAT = 'tustin-timed-filter';

export interface TimedState {
  handover: Handover<AnalogVoice>;
  /** Of the latest reading, or NaN before the first. With null, every reading would leave a number on the heap. */
  timeMs: number;
}

type StoredTimedFilter = StoredHandover<StoredVoice> & { timeMs: number | null };

export function saveTimedFilter({ handover, timeMs }: TimedState): Snapshot {
  const voices = storeHandover(handover, ({ sos, state }) => ({ sos: storeSections(sos), state: storeNumbers(state) }));
  return seal(FORMAT, { timeMs: Number.isNaN(timeMs) ? null : timeMs + 0, ...voices } satisfies StoredTimedFilter);
}

/** At the point { sin: ω, cos: 1 }, these give an analog section's value at s = jω. */
const ratioOf = ([n2, n1, n0, d2, d1, d0]: Section): Ratio => [
  { atDc: n0, atNyquist: n2, skew: n1 / 2 },
  { atDc: d0, atNyquist: d2, skew: d1 / 2 },
];

export function loadTimedFilter(snapshot: unknown, sos: readonly Section[]): TimedState {
  const stored = unseal<StoredTimedFilter>(FORMAT, snapshot);
  const handover = loadHandover(stored, (voice) => {
    const loaded = new AnalogVoice(storeSections(voice.sos));
    loadNumbers(loaded.state, voice.state);
    return loaded;
  });
  const sizes = [1, ...sos.flatMap(analogPolesOf).map(magnitude)];
  const points = sizes.flatMap((size) => [0.3, 1.01, 3].map((factor) => ({ sin: size * factor, cos: 1 })));
  checkSameDesign(sos.map(ratioOf), handover.destination.map(ratioOf), points);
  return { handover, timeMs: stored.timeMs ?? NaN };
}
