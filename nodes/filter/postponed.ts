import type { SensorEngine } from '../../src/sensors/engine.js';
import type { Message } from '../common/node-red.js';

/** A message that waits, and when it is due by the wall clock. */
export type Waiting = [topic: string, message: Message, dueMs: number];

/** The messages that only `minInterval` has held back. Each goes out when that ends, unless a later reading has come. */
export class Postponed {
  private readonly waiting = new Map<string, { message: Message; dueMs: number; timer: NodeJS.Timeout }>();

  constructor(
    private readonly engine: SensorEngine,
    private readonly send: (message: Message) => void,
  ) {}

  /** It takes the place of any message of that topic. */
  add(...[topic, message, dueMs]: Waiting): void {
    clearTimeout(this.waiting.get(topic)?.timer);
    const release = (): void => {
      this.waiting.delete(topic);
      if (this.engine.release(topic)) this.send(message);
    };
    this.waiting.set(topic, { message, dueMs, timer: setTimeout(release, Math.max(0, dueMs - Date.now())) });
  }

  /** Stops the timers, and returns what still waits, for the node that a deploy puts in this one's place. */
  close(): Waiting[] {
    return Array.from(this.waiting, ([topic, { message, dueMs, timer }]) => {
      clearTimeout(timer);
      return [topic, message, dueMs];
    });
  }
}
