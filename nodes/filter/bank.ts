import { isDeepStrictEqual } from 'node:util';
import { quote } from '../../src/base/error.js';
import { count } from '../../src/base/text.js';
import type { Spec } from '../../src/design/spec.js';
import { messageOf } from '../common/define-node.js';
import { RecentMap } from '../common/recent-map.js';
import { checkRunnable, type Settings } from './settings.js';
import { type StoredTopic, Topic } from './topic.js';
import { Tuning } from './tuning.js';

const VERSION = 1;

/** What the node keeps in its context. Topics are values and never keys, so any text will do for one. */
export interface StoredBank {
  version: number;
  /** The settings under which this state makes sense. */
  madeWith: unknown;
  /** As last retuned for all topics. */
  filter: Spec;
  topics: [name: string, state: StoredTopic][];
}

/** The filters of all topics. */
export class Bank {
  private readonly topics: RecentMap<Topic>;
  private tuning: Tuning;

  constructor(
    private readonly settings: Settings,
    private readonly warn: (text: string) => void,
    onForget: (topic: Topic) => void,
  ) {
    this.tuning = new Tuning(settings.filter);
    let hasWarned = false;
    this.topics = new RecentMap(settings.maxTopics, (topic, name) => {
      if (!hasWarned)
        warn(
          `There are more than ${settings.maxTopics} topics, so those unused the longest start afresh, such as ${quote(name)}.`,
        );
      hasWarned = true;
      onForget(topic);
    });
  }

  find(name: string): Topic | undefined {
    return this.topics.get(name);
  }

  add(name: string): Topic {
    return this.topics.add(name, new Topic(this.tuning, this.settings));
  }

  /** The topic of this name, or all of them for "". */
  select(name: string): Topic[] {
    return name === '' ? Array.from(this.topics, ([, topic]) => topic) : [this.find(name) ?? []].flat();
  }

  /** Changes the filter of one topic, or of all for "". If any of them cannot run it, none changes. */
  retune(name: string, spec: Spec): void {
    checkRunnable(spec, this.settings);
    const tuning = new Tuning(spec);
    for (const rate of new Set(this.select(name).flatMap((topic) => topic.rates()))) tuning.check(rate);
    if (name === '') this.tuning = tuning;
    else if (!this.find(name)) this.add(name);
    for (const topic of this.select(name)) topic.retune(tuning, name !== '');
  }

  private madeWith(): unknown {
    const { filter, timing, sampleRate, property, stateKey } = this.settings;
    return JSON.parse(JSON.stringify({ filter, timing, sampleRate, property, stateKey }));
  }

  store(): StoredBank {
    const topics = Array.from(this.topics, ([name, topic]): [string, StoredTopic] => [name, topic.store()]);
    return { version: VERSION, madeWith: this.madeWith(), filter: this.tuning.spec, topics };
  }

  /** Takes up stored state, unless the node has been edited since. What is damaged starts afresh, with a warning. */
  load(stored: StoredBank): void {
    if (stored.version !== VERSION || !Array.isArray(stored.topics)) {
      return this.warn('The stored state is damaged or comes from a later release, so the filter starts afresh.');
    }
    if (!isDeepStrictEqual(stored.madeWith, this.madeWith())) return;
    checkRunnable(stored.filter, this.settings);
    this.tuning = new Tuning(stored.filter);
    const faults: string[] = [];
    for (const entry of stored.topics) {
      try {
        this.topics.add(entry[0], Topic.load(entry[1], this.tuning, this.settings));
      } catch (error) {
        faults.push(messageOf(error));
      }
    }
    if (faults.length > 0)
      this.warn(`The stored state of ${count(faults.length, 'topic')} cannot be used: ${faults[0]}`);
  }
}
