import { inProcess } from './support.js';

const smooth = { type: 'smooth', time: '1min' };
const CASES = {
  smooth: { recipe: { filter: smooth } },
  'smooth, with spikes': { recipe: { filter: smooth, spikes: true } },
  'smooth, at a fixed rate': { recipe: { filter: smooth, sampleRate: 1 } },
  total: { recipe: { filter: { type: 'total', per: 'h' } } },
  'smooth, three nested fields': { recipe: { filter: smooth }, isNested: true },
};

export default function sensors() {
  const rows = Object.entries(CASES).map(([name, task]) => {
    const [one, many] = [1, 20_000].map((keys) => inProcess('sensors.js', { ...task, keys }, ['--expose-gc']));
    return {
      recipe: name,
      'µs, 1 key': 1e6 * one.seconds,
      'µs, 20,000 keys': 1e6 * many.seconds,
      'bytes in memory': many.bytes,
      'bytes stored': many.storedBytes,
    };
  });
  return { title: 'createSensors: the time for a reading, and the size of a sensor', rows };
}
