import { Decimators } from '../../src/sensors/decimators.js';
import { DEFAULT_TOPICS } from '../common/config.js';
import { defineNode } from '../common/define-node.js';
import { isEmpty, messageProperty, topicReader, wantsReset } from '../common/property.js';
import { readSettings } from './settings.js';

export default defineNode('tustin-decimate', (config, { red, status }) => {
  const settings = readSettings(config);
  const property = messageProperty(red, 'property', settings.property);
  const topicOf = topicReader(red, settings.stateKey);
  const decimators = new Decimators({ ...settings, label: `msg.${property.path}`, maxKeys: DEFAULT_TOPICS });
  const title = `1 in ${settings.factor}`;
  status.idle(title);

  return {
    input(message, send) {
      const [topic, value] = [topicOf(message), property.get(message)];
      if (wantsReset(message)) {
        decimators.reset(topic || undefined);
        if (isEmpty(value)) return;
      }
      // A sequence needs all of its parts, even an empty one.
      const output = decimators.next(topic, value, !!message.parts);
      status.working(() => title);
      if (output === undefined) return;
      property.set(message, output);
      if (typeof message.sampleRate === 'number') message.sampleRate /= settings.factor;
      send(message);
    },
  };
});
