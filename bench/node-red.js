import { inProcess, median } from './support.js';

const filter = { type: 'lowpass', order: 2, cutoff: 1 };
const NODES = {
  smooth: { type: 'smooth', action: 'low', count: '10', mult: 'multi' },
  fixed: { type: 'tustin-filter', filter, timing: 'fixed', sampleRate: 100 },
  arrival: { type: 'tustin-filter', filter, timing: 'arrival' },
  spikes: { type: 'tustin-filter', filter, timing: 'arrival', spikes: true },
};

/** Each process compiles the code a little differently, which moves a ratio by some percent. */
const PROCESSES = 11;

export default function nodeRed() {
  const rows = [1, 10_000].map((topics) => {
    const runs = Array.from({ length: PROCESSES }, () => inProcess('node-red.js', { nodes: NODES, topics }));
    const againstSmooth = (name) => median(runs.map((seconds) => seconds.smooth / seconds[name]));
    return {
      topics,
      'smooth, thousands a second': 1e-3 / median(runs.map(({ smooth }) => smooth)),
      'fixed rate × smooth': againstSmooth('fixed'),
      'arrival time × smooth': againstSmooth('arrival'),
      'with spikes × smooth': againstSmooth('spikes'),
    };
  });
  return { title: 'Single readings in Node-RED', rows };
}
