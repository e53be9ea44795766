import { duration, numeric, rounded } from '../../src/base/text.js';
import { Meters } from '../../src/sensors/meters.js';
import { defineNode } from '../common/define-node.js';
import { isEmpty, messageProperty, topicReader, wantsReset } from '../common/property.js';
import { isEndMarker } from '../common/parts.js';
import { readSettings } from './settings.js';

/** A meter with thirds takes about 20 kB a channel. */
const MOST_TOPICS = 2000;

export default defineNode('tustin-level', (config, { red, status }) => {
  const settings = readSettings(config);
  const { every, reference } = settings.rules;
  const property = messageProperty(red, 'property', settings.property);
  const topicOf = topicReader(red, settings.stateKey);
  const meters = new Meters({ ...settings, label: `msg.${property.path}`, maxKeys: MOST_TOPICS });
  const title = `every ${duration(every)}`;
  const describe = (value: unknown): string =>
    typeof value !== 'number' ? title : reference ? `${value.toFixed(1)} dB` : rounded(value, 4);
  status.idle(title);

  return {
    input(message, send) {
      const [topic, value] = [topicOf(message), property.get(message)];
      if (wantsReset(message)) meters.reset(topic || undefined);
      if ((wantsReset(message) && isEmpty(value)) || isEndMarker(message)) return;
      const periods = meters.next(
        topic,
        value,
        settings.sampleRate ?? (numeric(message.sampleRate) as number | undefined),
      );
      if (periods.length === 0) return;

      // Levels are no parts of the samples' sequence, and come at a rate of their own.
      delete message.parts;
      if (message.sampleRate !== undefined) message.sampleRate = 1 / every;
      property.set(message, null);
      for (const { time, value: levels } of periods) {
        const copy = { ...red.util.cloneMessage(message), time };
        property.set(copy, levels);
        send(copy);
      }
      status.working(() => describe(periods.at(-1)!.value));
    },
  };
});
