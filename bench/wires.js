import { inProcess, median } from './support.js';

const node = { type: 'tustin-filter', filter: { type: 'lowpass', order: 8, cutoff: 4000 }, timing: 'fixed' };
const NODES = { one: node, two: { ...node, alsoTo: ['other'] }, debug: { ...node, alsoTo: ['sidebar'] } };

export default function wires() {
  const rows = [2 ** 12, 2 ** 15, 2 ** 22].map((samples) => {
    const { one, two, debug } = inProcess('node-red.js', { nodes: NODES, topics: 1, samples });
    return {
      'samples a block': String(samples),
      'one wire, ms': 1000 * one,
      'two wires × one': two / one,
      'with an active debug node × one': debug / one,
    };
  });
  const slowdown = median(Array.from({ length: 3 }, () => inProcess('subflows.js', { instances: 300 })));
  const others = `With Tustin's hook, plain numbers among 300 subflow instances take ${slowdown.toFixed(2)} times as long.`;
  return { title: `Blocks in Node-RED, through an order-8 lowpass. ${others}`, rows };
}
