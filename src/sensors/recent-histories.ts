import { ReadingHistory } from './reading-history.js';

const MOST_HISTORIES = 8;

/** A key has gone quiet after this many of its usual pauses. */
const QUIET_AFTER = 10;

/** One key's hold on a history. Times are counts of readings, of all keys together. */
export interface Slot {
  readonly history: ReadingHistory;
  readonly since: number;
  readings: number;
  holder: Recorded;
}

/** What the recorder notes on a sensor, so that a reading costs no look-up. */
export interface Recorded {
  readonly key: string;
  /** Null if it has asked for one in vain. */
  slot: Slot | null | undefined;
  heardAt: number;
}

const quietAt = ({ since, readings, holder: { heardAt } }: Slot): number =>
  heardAt + (QUIET_AFTER * (heardAt - since)) / Math.max(1, readings - 1);

/**
 * Keeps histories of a few keys. A key keeps its history for as long as it goes on reporting: among thousands of keys, the
 * latest few would have one reading each.
 */
export class RecentHistories {
  private readonly slots = new Map<string, Slot>();
  private now = 0;
  /** No holder is quiet before this. */
  private nextQuietAt = 0;

  /** Call it once for each reading. */
  historyFor(sensor: Recorded): ReadingHistory | undefined {
    const { heardAt } = sensor;
    sensor.heardAt = ++this.now;
    if (sensor.slot === undefined || (sensor.slot === null && heardAt > this.nextQuietAt)) this.offer(sensor, heardAt);
    const { slot } = sensor;
    if (slot) slot.readings++;
    return slot?.history;
  }

  histories(): [key: string, history: ReadingHistory][] {
    return Array.from(this.slots, ([key, { history }]) => [key, history]);
  }

  /** To take a history from another key, a sensor must have reported twice since that one went quiet. */
  private offer(sensor: Recorded, heardAt: number): void {
    const { slots } = this;
    // After a reset or a deploy, a key has a new sensor.
    const own = slots.get(sensor.key);
    sensor.slot = own ?? null;
    if (own) return void (own.holder = sensor);
    if (slots.size === MOST_HISTORIES) {
      if (heardAt <= this.nextQuietAt) return;
      const quietest = [...slots.values()].reduce((a, b) => (quietAt(a) <= quietAt(b) ? a : b));
      this.nextQuietAt = quietAt(quietest);
      if (heardAt <= this.nextQuietAt) return;
      quietest.holder.slot = null;
      slots.delete(quietest.holder.key);
    }
    slots.set(
      sensor.key,
      (sensor.slot = { history: new ReadingHistory(), since: this.now, readings: 0, holder: sensor }),
    );
  }
}
