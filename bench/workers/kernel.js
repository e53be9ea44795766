// One JavaScript contender on one case. With `input` it answers with its output, and otherwise with its time.
import { noise, timeOf } from '../support.js';
import { answer, task } from './task.js';

const { contender, sos, cutoff, channels, frames, isSingle, silent } = task;
const Kind = isSingle ? Float32Array : Float64Array;
const input = Kind.from(task.input ?? noise(frames * channels)).fill(0, silent ? 100 : Infinity);

async function tustin(backend) {
  const { createFilter, design } = await import('tustin');
  const filter = createFilter(design({ type: 'digital', sos }), { channels, backend });
  const output = new Kind(input.length);
  return {
    run: input.length === 1 ? () => (output[0] = filter.next(input[0])) : () => filter.process(input, output),
    output: () => output,
  };
}

/** The libraries take one channel at a time, so they get their channels already apart. */
function planar(create) {
  const lanes = Array.from({ length: channels }, (_, channel) => {
    const [from, to] = [input.filter((_, at) => at % channels === channel), new Kind(input.length / channels)];
    return { to, run: create(from, to) };
  });
  return {
    run: channels === 1 ? lanes[0].run : () => lanes.forEach(({ run }) => run()),
    output: () => input.map((_, at) => lanes[at % channels].to[Math.floor(at / channels)]),
  };
}

const sampleBySample = (next) => (from, to) => () => {
  for (let at = 0; at < from.length; at++) to[at] = next(from[at]);
};

const CONTENDERS = {
  simd: () => tustin('simd'),
  float32: () => tustin('float32'),
  scalar: () => tustin('scalar'),
  async fili() {
    const { IirFilter } = (await import('fili')).default;
    const stages = sos.map(([b0, b1, b2, , a1, a2]) => ({ b: [b0, b1, b2], a: [a1, a2], k: 1, z: [0, 0] }));
    return planar((from, to) => sampleBySample(new IirFilter(stages).singleStep)(from, to));
  },
  async 'digital-filter'() {
    const { filter } = await import('digital-filter');
    return planar((from, to) => {
      const state = { coefs: sos.map(([b0, b1, b2, , a1, a2]) => ({ b0, b1, b2, a1, a2 })) };
      // It works in place, so its input has to be put back each time.
      return from.length === 1 ? () => filter(to.fill(from[0]), state) : () => filter((to.set(from), to), state);
    });
  },
  async '@thi.ng/dsp'() {
    const { biquadLP, serial } = await import('@thi.ng/dsp');
    // It takes no coefficients, so it gets the Q of each Butterworth section.
    const qs = sos.map((_, k) => 0.5 / Math.cos(((2 * k + 1) * Math.PI) / (4 * sos.length)));
    return planar((from, to) => {
      const stages = qs.map((q) => biquadLP(cutoff / 2, q));
      const chain = stages.length === 1 ? stages[0] : serial(...stages);
      return sampleBySample((sample) => chain.next(sample))(from, to);
    });
  },
};

const { run, output } = await CONTENDERS[contender]();
run();
answer(task.input ? [...output()] : await timeOf(run));
