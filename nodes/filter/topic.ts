import { createFilter, type Filter } from '../../src/cascade/filter.js';
import type { Snapshot } from '../../src/cascade/snapshot.js';
import { createTimedFilter, type TimedFilter } from '../../src/cascade/timed/timed-filter.js';
import type { Design } from '../../src/design/design.js';
import type { Spec } from '../../src/design/spec.js';
import { checkChannelCount } from '../common/readings.js';
import type { Settings } from './settings.js';
import { Tuning } from './tuning.js';

/** The filter of one named channel, or of a whole block. */
type Lane = { sampleRate: number; channels: number; filter: Filter } | { sampleRate?: undefined; filter: TimedFilter };

export interface StoredTopic {
  /** Only if a message has retuned this topic alone. */
  filter?: Spec;
  lanes: { name: string; sampleRate?: number; channels?: number; snapshot: Snapshot }[];
}

/** The filters of one stream of messages. */
export class Topic {
  private readonly lanes = new Map<string, Lane>();
  /** The lane of lone numbers, which most topics have and no other. Here it is two cache misses nearer. */
  private lone: Lane | undefined;
  /** Kept until something changes, so that a save costs little for quiet topics. */
  private stored: StoredTopic | undefined;

  constructor(
    private tuning: Tuning,
    private readonly settings: Settings,
    private hasOwnTuning = false,
  ) {}

  has(name: string): boolean {
    return this.lanes.has(name);
  }

  /** A filter that starts afresh if the rate or the channels are not what they were. */
  fixed(name: string, sampleRate: number, channels: number): Filter {
    const lane = this.use(name);
    if (lane?.sampleRate === sampleRate && lane.channels === channels) return lane.filter;
    const { start, gaps } = this.settings;
    const filter = createFilter(this.designAt(sampleRate), { channels, start, gaps });
    this.keep(name, { sampleRate, channels, filter });
    return filter;
  }

  /** A msg.filter that came before the rate was known may turn out not to fit it. That is one error, not one for ever. */
  private designAt(sampleRate: number): Design {
    try {
      this.tuning.check(sampleRate);
      return this.tuning.designAt(sampleRate);
    } catch (error) {
      if (this.lanes.size === 0) [this.tuning, this.hasOwnTuning] = [new Tuning(this.settings.filter), true];
      throw error;
    }
  }

  timed(name: string): TimedFilter {
    const lane = this.use(name);
    if (lane && lane.sampleRate === undefined) return lane.filter;
    const { start, gaps, between } = this.settings;
    const filter = createTimedFilter(this.tuning.spec, { start, gaps, between });
    this.keep(name, { sampleRate: undefined, filter });
    return filter;
  }

  private keep(name: string, lane: Lane): void {
    this.lanes.set(name, lane);
    if (name === '') this.lone = lane;
  }

  private use(name: string): Lane | undefined {
    this.stored = undefined;
    const lane = name === '' ? this.lone : this.lanes.get(name);
    if (!lane) checkChannelCount('The message', this.lanes.size + 1);
    return lane;
  }

  /** The rates at which it runs, with `undefined` for timed. */
  rates(): (number | undefined)[] {
    return Array.from(this.lanes.values(), ({ sampleRate }) => sampleRate);
  }

  /** @param tuning One that has been checked at each of {@link rates}. */
  retune(tuning: Tuning, isOwn: boolean): void {
    for (const lane of this.lanes.values()) {
      if (lane.sampleRate === undefined) lane.filter.retune(tuning.spec);
      else lane.filter.retune(tuning.designAt(lane.sampleRate));
    }
    [this.tuning, this.hasOwnTuning, this.stored] = [tuning, isOwn, undefined];
  }

  reset(): void {
    this.lanes.clear();
    this.stored = this.lone = undefined;
  }

  store(): StoredTopic {
    return (this.stored ??= {
      ...(this.hasOwnTuning ? { filter: this.tuning.spec } : {}),
      lanes: Array.from(this.lanes, ([name, lane]) => ({
        name,
        ...(lane.sampleRate === undefined ? {} : { sampleRate: lane.sampleRate, channels: lane.filter.channels }),
        snapshot: lane.filter.snapshot(),
      })),
    });
  }

  static load(stored: StoredTopic, shared: Tuning, settings: Settings): Topic {
    const topic = new Topic(stored.filter ? new Tuning(stored.filter) : shared, settings, !!stored.filter);
    for (const { name, sampleRate, channels = 1, snapshot } of stored.lanes) {
      (sampleRate === undefined ? topic.timed(name) : topic.fixed(name, sampleRate, channels)).restore(snapshot);
    }
    topic.stored = stored;
    return topic;
  }
}
