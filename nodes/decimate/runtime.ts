import { createDecimator, type Decimator } from '../../src/cascade/decimator.js';
import { DEFAULT_TOPICS } from '../common/config.js';
import { defineNode } from '../common/define-node.js';
import { isEmpty, messageProperty, topicOf, wantsReset } from '../common/property.js';
import { type Frame, readReading, type Run } from '../common/readings.js';
import { RecentMap } from '../common/recent-map.js';
import { readSettings } from './settings.js';

export default defineNode('tustin-decimate', (config, { red, status }) => {
  const { factor, start, arrays, ...paths } = readSettings(config);
  const property = messageProperty(red, 'property', paths.property);
  const stateKey = paths.stateKey === undefined ? undefined : messageProperty(red, 'stateKey', paths.stateKey);
  const topics = new RecentMap<{ shape: string; names: readonly string[]; decimator: Decimator }>(DEFAULT_TOPICS);
  status.idle(`1 in ${factor}`);

  /** A decimator that starts afresh when the channels or the rate are not what they were. */
  function decimatorFor(topic: string, names: readonly string[], channels: number, sampleRate?: number): Decimator {
    const shape = JSON.stringify([names, channels, sampleRate]);
    const state = topics.get(topic);
    return (
      state?.shape === shape
        ? state
        : topics.add(topic, { shape, names, decimator: createDecimator(factor, { channels, start }) })
    ).decimator;
  }

  function keepOfRun(topic: string, run: Run, isPart: boolean): unknown {
    if (run.isFirst) topics.delete(topic);
    const kept = decimatorFor(topic, [''], run.channels, run.sampleRate).process(run.samples);
    // A sequence needs all of its parts, even an empty one.
    return kept.length > 0 || isPart ? run.rebuild(kept, run.sampleRate && run.sampleRate / factor) : undefined;
  }

  function keepOfFrame(topic: string, frame: Frame, known: readonly string[]): unknown {
    // A field that is missing now and then is a gap, and must not put the count out of step.
    const names = frame.names.every((name) => known.includes(name)) ? known : frame.names;
    const kept = decimatorFor(topic, names, names.length).process(
      names.map((name) => frame.values[frame.names.indexOf(name)] ?? NaN),
    );
    return kept.length > 0 ? frame.rebuild(frame.names.map((name) => kept[names.indexOf(name)])) : undefined;
  }

  return {
    input(message, send) {
      const [topic, value] = [topicOf(message, stateKey), property.get(message)];
      if (wantsReset(message)) {
        if (topic === '') topics.clear();
        else topics.delete(topic);
        if (isEmpty(value)) return;
      }
      const known = topics.get(topic)?.names ?? [];
      const reading = readReading(value, { label: `msg.${property.path}`, arrays }, new Set(known));
      const output =
        'samples' in reading ? keepOfRun(topic, reading, !!message.parts) : keepOfFrame(topic, reading, known);
      status.working(() => `1 in ${factor}`);
      if (output === undefined) return;
      property.set(message, output);
      if (typeof message.sampleRate === 'number') message.sampleRate /= factor;
      send(message);
    },
  };
});
