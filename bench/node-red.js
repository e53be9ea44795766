import { inProcess } from './support.js';

const filter = { type: 'lowpass', order: 2, cutoff: 1 };
const NODES = {
  smooth: { type: 'smooth', action: 'low', count: '10', mult: 'multi' },
  'fixed rate': { type: 'tustin-filter', filter, timing: 'fixed', sampleRate: 100 },
  'arrival time': { type: 'tustin-filter', filter, timing: 'arrival' },
  'with spikes': { type: 'tustin-filter', filter, timing: 'arrival', spikes: true },
};

export default function nodeRed() {
  const rows = [1, 10_000].map((topics) => {
    const seconds = inProcess('node-red.js', { nodes: NODES, topics });
    const rates = Object.fromEntries(Object.entries(seconds).map(([name, each]) => [name, 1e-3 / each]));
    return {
      topics,
      ...rates,
      'fixed × smooth': rates['fixed rate'] / rates.smooth,
      'arrival × smooth': rates['arrival time'] / rates.smooth,
      'spikes × smooth': rates['with spikes'] / rates.smooth,
    };
  });
  return { title: 'Single readings in Node-RED, in thousands of messages a second', rows };
}
