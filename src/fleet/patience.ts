// Servers restart and elect leaders, so nearly every failure is worth another try.
import { setTimeout } from 'node:timers/promises';
import { cureFor, withCure } from './cures.js';

/** No further try can help. */
export class Fatal extends Error {}

/** Fatal if it is still so at the next tries: a server that has just become a leader may be behind. */
export class Damage extends Error {}

const DAMAGE_TRIES = 4;
const PAUSE_MS = 500;

/** A failure that lasts less is no news, unless only the operator can end it. */
const QUIET_MS = 3000;

export const pause = (ms: number, signal: AbortSignal): Promise<void> =>
  setTimeout(ms, undefined, { signal }).catch(() => undefined);

/** Tries until it works. It gives nothing once it is told to stop. */
export async function persist<Result>(
  work: () => Promise<Result>,
  signal: AbortSignal,
  onTrouble: (text: string) => void,
): Promise<Result | undefined> {
  let [damages, sinceMs, lastMs] = [0, 0, -Infinity];
  while (!signal.aborted) {
    try {
      return await work();
    } catch (error) {
      const [{ message }, nowMs] = [error as Error, performance.now()];
      damages = error instanceof Damage ? damages + 1 : 0;
      if (error instanceof Fatal || damages === DAMAGE_TRIES) throw error;
      if (nowMs - lastMs > 3 * QUIET_MS) sinceMs = nowMs;
      lastMs = nowMs;
      const isNews = nowMs - sinceMs > QUIET_MS || cureFor(message);
      if (isNews && !signal.aborted) onTrouble(`${withCure(message)} Trying again.`);
      await pause(PAUSE_MS, signal);
    }
  }
  return undefined;
}
