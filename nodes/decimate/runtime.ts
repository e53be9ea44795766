import { createDecimator, type Decimator } from '../../src/cascade/decimator.js';
import { DEFAULT_TOPICS } from '../shared/config.js';
import { defineNode } from '../shared/define-node.js';
import { isEmpty, messageProperty, topicOf, wantsReset } from '../shared/property.js';
import { readReading } from '../shared/readings.js';
import { RecentMap } from '../shared/recent-map.js';
import { readSettings } from './settings.js';

export default defineNode('tustin-decimate', (config, { red, status }) => {
  const { factor, start, arrays, ...paths } = readSettings(config);
  const property = messageProperty(red, 'property', paths.property);
  const stateKey = paths.stateKey === undefined ? undefined : messageProperty(red, 'stateKey', paths.stateKey);
  const topics = new RecentMap<{ shape: string; names: readonly string[]; decimator: Decimator }>(DEFAULT_TOPICS);
  status.idle(`1 in ${factor}`);

  return {
    input(message, send) {
      const [topic, value] = [topicOf(message, stateKey), property.get(message)];
      if (wantsReset(message)) {
        if (topic === '') topics.clear();
        else topics.delete(topic);
        if (isEmpty(value)) return;
      }
      let state = topics.get(topic);
      const reading = readReading(
        value,
        { label: `msg.${property.path}`, arrays },
        (name) => !!state?.names.includes(name),
      );
      const isRun = 'samples' in reading;
      const [names, channels] = isRun ? [[''], reading.channels] : [reading.names, reading.names.length];
      const shape = JSON.stringify([names, channels, isRun ? reading.sampleRate : undefined]);
      if (state?.shape !== shape || (isRun && reading.isFirst)) {
        state = topics.add(topic, { shape, names, decimator: createDecimator(factor, { channels, start }) });
      }

      const kept = state.decimator.process(isRun ? reading.samples : reading.values);
      status.working(() => `1 in ${factor}`);
      // A sequence needs all of its parts, even an empty one.
      if (kept.length === 0 && !(isRun && message.parts)) return;
      property.set(
        message,
        isRun
          ? reading.rebuild(kept, reading.sampleRate && reading.sampleRate / factor)
          : reading.rebuild(kept as number[]),
      );
      if (typeof message.sampleRate === 'number') message.sampleRate /= factor;
      send(message);
    },
  };
});
