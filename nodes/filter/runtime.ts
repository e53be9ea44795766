import { TustinError } from '../../src/base/error.js';
import { checkNumber, POSITIVE } from '../../src/base/fields.js';
import { count, rounded } from '../../src/base/text.js';
import { gapError } from '../../src/cascade/options.js';
import { numeric } from '../common/config.js';
import { type Behaviour, defineNode, messageOf, type Surroundings } from '../common/define-node.js';
import type { Message, Send } from '../common/node-red.js';
import { isEmpty, messageProperty, type Property, topicOf, wantsReset } from '../common/property.js';
import { type Frame, type ReadingOptions, readReading, type Run } from '../common/readings.js';
import { Bank } from './bank.js';
import { Persistence } from './persistence.js';
import { RateWatch } from './rate-watch.js';
import { Repeats } from './repeats.js';
import { parseSpec, readSettings, type Settings, shortTitle } from './settings.js';
import { readTimestamp, timestampLike } from './timestamps.js';
import type { Topic } from './topic.js';

export default defineNode(
  'tustin-filter',
  (config, surroundings) => new FilterNode(readSettings(config), surroundings),
);

class FilterNode implements Behaviour {
  private readonly property: Property;
  private readonly timestamp: Property;
  private readonly stateKey: Property | undefined;
  private readonly reading: ReadingOptions;
  private readonly bank: Bank;
  private readonly persistence: Persistence;
  private readonly rateWatch: RateWatch;
  private readonly repeats: Repeats;
  private hasWarnedOfSeconds = false;
  private title: string;
  private latest: number[] | string = [];

  constructor(
    private readonly settings: Settings,
    private readonly surroundings: Surroundings,
  ) {
    const { red, node, status } = surroundings;
    this.property = messageProperty(red, 'property', settings.property);
    this.timestamp = messageProperty(red, 'timestampProperty', settings.timestampProperty);
    this.stateKey = settings.stateKey === undefined ? undefined : messageProperty(red, 'stateKey', settings.stateKey);
    const inside = `${this.property.path}.`;
    const skip =
      settings.timing === 'timestamp' && this.timestamp.path.startsWith(inside)
        ? this.timestamp.path.slice(inside.length)
        : undefined;
    this.reading = { label: `msg.${this.property.path}`, arrays: settings.arrays, fields: settings.fields, skip };

    const warn = (text: string): void => node.warn(text);
    this.repeats = new Repeats(settings.interval, (error) => node.error(messageOf(error)));
    this.bank = new Bank(settings, warn, (topic) => this.repeats.stop(topic));
    this.persistence = new Persistence(node, this.bank, settings, surroundings.inherited);
    this.rateWatch = new RateWatch(warn, settings.maxTopics);
    this.title = shortTitle(settings.filter);
    status.idle(this.title);
  }

  input(message: Message, send: Send): void | Promise<void> {
    const { loading } = this.persistence;
    // Waiting for the store must not change a reading's time.
    const arrivalMs = this.settings.timing === 'fixed' ? 0 : Date.now();
    return loading ? loading.then(() => this.handle(message, send, arrivalMs)) : this.handle(message, send, arrivalMs);
  }

  async close(): Promise<unknown> {
    const state = await this.persistence.close();
    this.repeats.stopAll();
    return state;
  }

  private handle(message: Message, send: Send, arrivalMs: number): void {
    const name = topicOf(message, this.stateKey);
    const value = this.property.get(message);
    this.persistence.isDirty = true;
    if (this.obey(message, name) && isEmpty(value)) return this.surroundings.status.working(() => this.title);

    const known = this.bank.find(name);
    const reading = readReading(value, this.reading, known);
    const topic = known ?? this.bank.add(name);
    const output =
      'samples' in reading
        ? this.filterRun(topic, reading, message)
        : this.filterFrame(topic, reading, message, arrivalMs);
    this.property.set(message, output);
    this.surroundings.status.working(this.describe);
    send(message);
  }

  /** Carries out msg.filter and msg.reset, and says whether there was either. */
  private obey(message: Message, name: string): boolean {
    const retunes = message.filter !== undefined;
    if (retunes) {
      const spec = parseSpec('msg.filter', message.filter);
      this.bank.retune(name, spec);
      if (name === '') this.title = shortTitle(spec);
      // It was meant for this filter, and would retune the next one too.
      delete message.filter;
    }
    if (!wantsReset(message)) return retunes;
    for (const topic of this.bank.select(name)) {
      topic.reset();
      this.repeats.stop(topic);
    }
    return true;
  }

  private sampleRate(message: Message, need: string): number {
    if (this.settings.sampleRate !== undefined) return this.settings.sampleRate;
    if (message.sampleRate !== undefined) return checkNumber('msg.sampleRate', numeric(message.sampleRate), POSITIVE);
    throw new TustinError(
      'MISSING_KEY',
      'sampleRate',
      `${need} needs a sample rate. Set a fixed one in the node, or send msg.sampleRate.`,
    );
  }

  private filterRun(topic: Topic, run: Run, message: Message): unknown {
    const filter = topic.fixed('', run.sampleRate ?? this.sampleRate(message, 'An array of samples'), run.channels);
    this.repeats.stop(topic);
    if (run.isFirst) filter.reset();
    const output = filter.process(run.samples);
    if (this.settings.round !== undefined) output.forEach((value, at) => (output[at] = this.round(value)));
    this.latest = count(output.length / run.channels, 'frame');
    return run.rebuild(output);
  }

  private filterFrame(topic: Topic, frame: Frame, message: Message, arrivalMs: number): unknown {
    const { names, values } = frame;
    const { timing, gaps, interval } = this.settings;
    // Before any channel moves on.
    const gap = gaps === 'error' ? values.findIndex((value) => !Number.isFinite(value)) : -1;
    if (gap >= 0) throw gapError('input', values[gap], [this.reading.label, names[gap]].filter(Boolean).join('.'));

    if (timing === 'fixed') {
      const sampleRate = this.sampleRate(message, 'A fixed rate');
      for (let at = 0; at < names.length; at++)
        values[at] = this.round(topic.fixed(names[at], sampleRate, 1).next(values[at]));
      this.rateWatch.note(topic, sampleRate);
    } else {
      const timeMs = timing === 'arrival' ? arrivalMs : this.timeOf(message);
      for (let at = 0; at < names.length; at++)
        values[at] = this.round(topic.timed(names[at]).next(values[at], timeMs));
      if (interval) this.repeatWhileQuiet(topic, message, timeMs - arrivalMs);
    }
    this.latest = values;
    return frame.rebuild(values);
  }

  private timeOf(message: Message): number {
    const timeMs = readTimestamp(`msg.${this.timestamp.path}`, this.timestamp.get(message));
    if (timeMs > 1.5e9 && timeMs < 2.5e9 && !this.hasWarnedOfSeconds) {
      this.hasWarnedOfSeconds = true;
      this.surroundings.node.warn(
        `msg.${this.timestamp.path} looks like seconds since 1970, but counts as milliseconds. Multiply it by 1000.`,
      );
    }
    return timeMs;
  }

  /** Sends copies of a message with the filter's later values, until the next reading comes. */
  private repeatWhileQuiet(topic: Topic, message: Message, clockOffsetMs: number): void {
    const { red, node, status } = this.surroundings;
    const model = red.util.cloneMessage(message);
    for (const key of ['_msgid', 'reset', 'parts']) delete model[key];
    this.repeats.start(topic, () => {
      const [copy, timeMs] = [red.util.cloneMessage(model), Date.now() + clockOffsetMs];
      const frame = readReading(this.property.get(copy), this.reading, topic) as Frame;
      this.latest = frame.names.map((name) => this.round(topic.timed(name).valueAt(timeMs)));
      this.property.set(copy, frame.rebuild(this.latest));
      if (this.settings.timing === 'timestamp')
        this.timestamp.set(copy, timestampLike(this.timestamp.get(copy), timeMs));
      status.working(this.describe);
      node.send(copy);
    });
  }

  private round(value: number): number {
    const { round } = this.settings;
    return round === undefined ? value : Number(value.toFixed(round)) + 0;
  }

  private readonly describe = (): string => {
    const { latest } = this;
    return `${this.title}: ${
      typeof latest === 'string'
        ? latest
        : latest
            .slice(0, 4)
            .map((value) => rounded(value, 4))
            .join(', ')
    }`;
  };
}
