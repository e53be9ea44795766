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
  private latest: number | number[] | string = [];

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

    const output =
      typeof value === 'number' && Number.isFinite(value)
        ? this.filterNumber(this.bank.find(name) ?? this.bank.add(name), value, message, arrivalMs)
        : this.filterReading(name, value, message, arrivalMs);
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

  /** Most messages are a plain number, which needs none of the arrays that other shapes do. */
  private filterNumber(topic: Topic, value: number, message: Message, arrivalMs: number): number {
    const clock = this.clockOf(message, arrivalMs);
    const output = this.step(topic, '', value, clock);
    this.afterStep(topic, message, clock, arrivalMs);
    return (this.latest = output);
  }

  private filterReading(name: string, value: unknown, message: Message, arrivalMs: number): unknown {
    const known = this.bank.find(name);
    const reading = readReading(value, this.reading, known);
    const topic = known ?? this.bank.add(name);
    if ('samples' in reading) return this.filterRun(topic, reading, message);

    const { names, values } = reading;
    // Before any channel moves on.
    const gap = this.settings.gaps === 'error' ? values.findIndex((one) => !Number.isFinite(one)) : -1;
    if (gap >= 0) throw gapError('input', values[gap], [this.reading.label, names[gap]].filter(Boolean).join('.'));
    const clock = this.clockOf(message, arrivalMs);
    this.latest = values.map((one, at) => this.step(topic, names[at], one, clock));
    this.afterStep(topic, message, clock, arrivalMs);
    return reading.rebuild(this.latest);
  }

  /** The sample rate where timing is fixed, and otherwise the reading's time in milliseconds. */
  private clockOf(message: Message, arrivalMs: number): number {
    const { timing } = this.settings;
    if (timing === 'fixed') return this.sampleRate(message, 'A fixed rate');
    return timing === 'arrival' ? arrivalMs : this.timeOf(message);
  }

  private step(topic: Topic, name: string, value: number, clock: number): number {
    const isFixed = this.settings.timing === 'fixed';
    return this.round(isFixed ? topic.fixed(name, clock, 1).next(value) : topic.timed(name).next(value, clock));
  }

  private afterStep(topic: Topic, message: Message, clock: number, arrivalMs: number): void {
    if (this.settings.timing === 'fixed') this.rateWatch.note(topic, clock);
    else if (this.settings.interval) this.repeatWhileQuiet(topic, message, clock - arrivalMs);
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
        : [latest]
            .flat()
            .slice(0, 4)
            .map((value) => rounded(value, 4))
            .join(', ')
    }`;
  };
}
