import { count, rounded } from '../../src/base/text.js';
import { isBlock } from '../../src/cascade/block.js';
import { Bank } from '../../src/sensors/bank.js';
import { nameIn } from '../../src/sensors/paths.js';
import { Recorder } from '../../src/sensors/recorder.js';
import { type Behaviour, defineNode, type Surroundings } from '../common/define-node.js';
import type { Message, Red, Send } from '../common/node-red.js';
import { isEndMarker } from '../common/parts.js';
import { isEmpty, messageProperty, type Property, topicReader, wantsReset } from '../common/property.js';
import { Persistence } from './persistence.js';
import { addRecentRoute, recorders } from './recent-route.js';
import { Repeats } from './repeats.js';
import { readFilter, readSettings, type Settings, shortTitle } from './settings.js';

const register = defineNode('tustin-filter', (config, surroundings) => {
  const { red, node } = surroundings;
  return new FilterNode(
    readSettings(config, (name) => red.util.getSetting(node, name)),
    surroundings,
  );
});

export default (red: Red): void => {
  register(red);
  addRecentRoute(red);
};

/** What a node hands to the one that a deploy puts in its place. */
interface Bequest {
  state: unknown;
  recorder: Recorder;
  /** The settings that decide what the recorder gets. */
  input: string;
}

const inputOf = ({ property, timing, timestampProperty, timestampUnit, stateKey, rules }: Settings): string =>
  JSON.stringify([property, timing === 'timestamp' && [timestampProperty, timestampUnit], stateKey, rules.fields]);

class FilterNode implements Behaviour {
  private readonly property: Property;
  private readonly timestamp: Property | undefined;
  private readonly topicOf: (message: Message) => string;
  private readonly recorder: Recorder;
  private readonly bank: Bank;
  private readonly persistence: Persistence;
  private readonly repeats: Repeats | undefined;
  private latestTopic = '';
  private latestOutput: unknown;
  private rejections = 0;

  constructor(
    private readonly settings: Settings,
    private readonly surroundings: Surroundings,
  ) {
    const { red, node, status } = surroundings;
    const { timing, interval } = settings;
    const property = (this.property = messageProperty(red, 'property', settings.property));
    const timestamp = messageProperty(red, 'timestampProperty', settings.timestampProperty);
    this.timestamp = timing === 'timestamp' ? timestamp : undefined;
    this.topicOf = topicReader(red, settings.stateKey);
    const inherited = surroundings.inherited as Bequest | undefined;
    this.recorder = inherited?.input === inputOf(settings) ? inherited.recorder : new Recorder();
    this.bank = new Bank(settings.rules, {
      label: `msg.${property.path}`,
      stamps: {
        label: `msg.${timestamp.path}`,
        unit: settings.timestampUnit,
        cure: 'Or set Timing to the arrival time.',
      },
      skip: this.timestamp && [nameIn(property.path, timestamp.path) ?? []].flat(),
      rateLabel: 'msg.sampleRate',
      isSteady: timing === 'fixed',
      isLive: true,
      recorder: this.recorder,
      maxKeys: settings.maxTopics,
      keysLabel: 'topics',
      warn: (text) => node.warn(text),
      onForget: (topic) => this.repeats?.stop(topic),
    });
    const places = { property, timestamp: this.timestamp };
    const onSend = (topic: string, output: unknown): void => this.show(topic, output);
    this.repeats = interval ? new Repeats(interval, this.bank, places, surroundings, onSend) : undefined;
    this.persistence = new Persistence(node, this.bank, settings, inherited?.state);
    recorders.set(node, this.recorder);
    status.idle(shortTitle(settings.rules.filter));
  }

  input(message: Message, send: Send): void | Promise<void> {
    const { loading } = this.persistence;
    // Waiting for the store must not change a reading's time.
    const arrivalMs = this.settings.timing === 'fixed' ? 0 : Date.now();
    return loading ? loading.then(() => this.handle(message, send, arrivalMs)) : this.handle(message, send, arrivalMs);
  }

  async close(): Promise<Bequest> {
    recorders.delete(this.surroundings.node);
    const state = await this.persistence.close();
    this.repeats?.stop();
    return { state, recorder: this.recorder, input: inputOf(this.settings) };
  }

  private handle(message: Message, send: Send, arrivalMs: number): void {
    const { bank, property, timestamp } = this;
    const topic = this.topicOf(message);
    const value = property.get(message);
    this.persistence.isDirty = true;
    if (this.obey(message, topic || undefined) && isEmpty(value))
      return this.surroundings.status.working(() => shortTitle(bank.shared.filter));

    if (value === undefined && isEndMarker(message)) return send(message);

    const output = bank.next(topic, value, timestamp ? timestamp.get(message) : arrivalMs, message.sampleRate);
    if (output !== value) property.set(message, output);
    this.repeats?.follow(topic, message, arrivalMs);
    if (bank.rejected.length > 0) {
      message.rejected = bank.rejected;
      this.rejections += bank.rejected.length;
    }
    this.show(topic, output);
    send(message);
  }

  /** Carries out msg.filter and msg.reset, for one topic or for all, and says whether there was either. */
  private obey(message: Message, topic: string | undefined): boolean {
    const retunes = message.filter !== undefined;
    if (retunes) {
      this.bank.retune(readFilter('msg.filter', message.filter), topic);
      // It was meant for this filter, and would retune the next one too.
      delete message.filter;
    }
    if (!wantsReset(message)) return retunes;
    this.bank.reset(topic);
    this.repeats?.stop(topic);
    return true;
  }

  private show(topic: string, output: unknown): void {
    this.latestTopic = topic;
    this.latestOutput = output;
    this.surroundings.status.working(this.describe);
  }

  private readonly describe = (): string => {
    const { bank, rejections } = this;
    const title = shortTitle(bank.shared.filter) + (rejections > 0 ? `, ${rejections} rejected` : '');
    return `${title}: ${this.summary(this.latestOutput)}`;
  };

  private summary(output: unknown): string {
    if (typeof output === 'number') return rounded(output, 4);
    if (this.bank.kind === 'none' || output === null) return 'no reading';
    if (isBlock(output)) return count(output.samples.length / output.channels, 'frame');
    if (this.bank.kind === 'run') return count((output as unknown[]).length, 'frame');
    const values = this.bank.outputs(this.latestTopic).slice(0, 4);
    return values.map((value) => (value === null ? 'no reading' : rounded(value, 4))).join(', ');
  }
}
