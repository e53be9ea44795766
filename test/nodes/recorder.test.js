import { describe, expect, test } from 'vitest';
import { sandbox } from '../support/command.js';
import { deploy, payloads } from '../support/nodes.js';
import { samplesOf } from '../support/wav.js';

const block = (samples, more) => ({ samples: Float64Array.from(samples), channels: 1, sampleRate: 8000, ...more });

describe('tustin-wav-out, recording live', () => {
  test.each([
    ['msg.complete', (flow) => flow.send({ complete: true })],
    ['a deploy', (flow) => flow.redeploy()],
  ])('%s finishes a live recording, and a stray message does not harm it', async (_, end) => {
    const box = sandbox();
    const flow = await deploy({ type: 'wav-out', filename: box.path('new/out.wav'), until: 'complete' });
    await flow.send(...payloads(block([0.5]), 'stray', block([0.25])));
    await end(flow);
    await expect.poll(() => box.list()).toEqual(['new/out.wav']);
    expect([...samplesOf(box.read('new/out.wav'), Float32Array)]).toEqual([0.5, 0.25]);
  });

  test.each([false, true])(
    'a live recording goes on under a numbered name after a deploy (overwrite: %s)',
    async (overwrite) => {
      const box = sandbox();
      const flow = await deploy({ type: 'wav-out', filename: box.path('take.wav'), until: 'complete', overwrite });
      for (const value of [0.5, 0.25]) {
        await flow.send({ payload: block([value]) });
        await flow.redeploy();
      }
      expect(['take.wav', 'take-2.wav'].map((name) => samplesOf(box.read(name), Float32Array)[0])).toEqual([0.5, 0.25]);
    },
  );

  test('live recordings with different names stay apart', async () => {
    const box = sandbox();
    const flow = await deploy({ type: 'wav-out', target: 'message', until: 'complete' });
    await flow.send(...['a.wav', 'b.wav', 'a.wav'].map((name) => ({ filename: box.path(name), payload: block([0]) })));
    await flow.redeploy();
    expect(['a.wav', 'b.wav'].map((name) => samplesOf(box.read(name), Float32Array).length)).toEqual([2, 1]);
  });
});
