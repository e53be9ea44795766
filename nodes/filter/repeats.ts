import type { Topic } from './topic.js';

/** The timers that speak for quiet sensors: at most one for each topic. */
export class Repeats {
  private readonly timers = new Map<Topic, NodeJS.Timeout>();

  constructor(
    private readonly seconds: number | undefined,
    private readonly onError: (error: unknown) => void,
  ) {}

  start(topic: Topic, repeat: () => void): void {
    // An exception in a timer would end Node-RED.
    const guarded = (): void => {
      try {
        repeat();
      } catch (error) {
        this.stop(topic);
        this.onError(error);
      }
    };
    this.stop(topic);
    if (this.seconds) this.timers.set(topic, setInterval(guarded, 1000 * this.seconds));
  }

  stop(topic: Topic): void {
    clearInterval(this.timers.get(topic));
    this.timers.delete(topic);
  }

  stopAll(): void {
    for (const topic of this.timers.keys()) this.stop(topic);
  }
}
