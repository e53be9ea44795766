import type { Section } from '../design/section.js';
import type { Store } from './steps/step.js';

/**
 * A copy of something as it was. It is only built when it is asked for, since most are never needed. One that is only to
 * be read is not kept, so that a snapshot of many sensors does not double their memory.
 */
export type Checkpoint<Thing> = (use?: 'read') => Thing;

/**
 * @param save Stores the state, which is quick.
 * @param load Builds the copy from that.
 */
export function checkpoint<Stored, Thing>(
  save: (store: Store) => Stored,
  load: (stored: Stored, designs: readonly Section[][]) => Thing,
): Checkpoint<Thing> {
  const designs: Section[][] = [];
  const stored = save({ indexOf: (sos) => designs.push(sos as Section[]) - 1, numbers: (get) => get });
  let copy: Thing | undefined;
  return (use) => copy ?? (use ? load(stored, designs) : (copy = load(stored, designs)));
}
