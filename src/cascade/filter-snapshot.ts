import { count } from '../base/text.js';
import { halfAngle, ratioOf, type Section, telltaleFrequencies } from '../design/section.js';
import { Cascade } from './cascade.js';
import type { Handover } from './handover.js';
import type { Settings } from './options.js';
import {
  checkSameDesign,
  loadHandover,
  loadNumbers,
  refusal,
  seal,
  type Snapshot,
  type StoredHandover,
  type StoredVoice,
  storeHandover,
  storeNumbers,
  storeSections,
  unseal,
} from './snapshot.js';

const FORMAT = 'tustin-filter';

type StoredCascade = StoredVoice & { waiting: number[] };

interface StoredFilter extends StoredHandover<StoredCascade> {
  channels: number;
  position: number;
}

export function saveFilter(handover: Handover<Cascade>, { channels }: Settings): Snapshot {
  const voices = storeHandover(handover, ({ sos, history, waiting = [] }) => ({
    sos: storeSections(sos),
    state: storeNumbers(history),
    waiting: [...waiting],
  }));
  return seal(FORMAT, { channels, position: handover.current.position, ...voices } satisfies StoredFilter);
}

export function loadCascade(voice: StoredCascade, position: number, settings: Settings): Cascade {
  const cascade = new Cascade(voice.sos, settings);
  loadNumbers(cascade.history, voice.state);
  cascade.waiting = voice.waiting.length > 0 ? new Set(voice.waiting) : undefined;
  cascade.position = position;
  return cascade;
}

/** What a snapshot holds, provided that it comes from a filter with these sections and settings. */
export function loadFilter(snapshot: unknown, sos: readonly Section[], settings: Settings): Handover<Cascade> {
  const stored = unseal<StoredFilter>(FORMAT, snapshot);
  if (stored.channels !== settings.channels) {
    throw refusal(`has ${count(stored.channels, 'channel')}, and this filter has ${settings.channels}`);
  }
  const handover = loadHandover(stored, (voice) =>
    loadCascade({ ...voice, sos: storeSections(voice.sos) }, stored.position, settings),
  );
  checkSameDesign(sos.map(ratioOf), handover.destination.map(ratioOf), telltaleFrequencies(sos).map(halfAngle));
  return handover;
}
