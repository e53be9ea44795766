// tustin/rxjs in a real browser, which has no Buffer, no process and no module of Node.
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { ROOT } from '../support/command.js';

const PROGRAM = `
  import { from, lastValueFrom, toArray } from 'rxjs';
  import { decode, level } from 'tustin/rxjs';

  /** As Web Serial gives them: a ReadableStream of chunks that end anywhere. */
  const inChunks = (bytes) =>
    from(new ReadableStream({
      start(controller) {
        for (let at = 0; at < bytes.length; at += 101) controller.enqueue(bytes.slice(at, at + 101));
        controller.close();
      },
    }));
  const peaksOf = async (bytes, options) => {
    const periods = inChunks(bytes).pipe(decode({ sampleRate: 200, ...options }), level({ measure: 'peak' }), toArray());
    return (await lastValueFrom(periods)).map(({ levels }) => levels.flat());
  };
  const counts = Array.from({ length: 400 }, (_, at) => at);
  globalThis.result = Promise.all([
    peaksOf(new Uint8Array(Int16Array.from(counts).buffer), { encoding: 's16le', channels: 2, raw: true }),
    peaksOf(Uint8Array.from(counts.flatMap((count) => [0xaa, 0x55, count >> 2])), { encoding: 's8', sync: [0xaa, 0x55], raw: true }),
    peaksOf(new TextEncoder().encode('Booting\\n' + counts.map((count) => count + ',7\\r\\n').join('')), { encoding: 'text' }),
  ]);`;

test('decode and level run on bytes from a stream, and a warning goes to the console', async () => {
  const { outputFiles } = await build({ stdin: { contents: PROGRAM, resolveDir: ROOT }, bundle: true, write: false });
  const { page, faults } = await openPage();
  const warnings = [];
  page.on('console', (message) => warnings.push(message.text()));
  await page.addScriptTag({ content: outputFiles[0].text });
  expect(await page.evaluate(() => globalThis.result)).toEqual([
    [[398, 399]],
    [[49], [99]],
    [
      [199, 7],
      [399, 7],
    ],
  ]);
  expect(warnings).toEqual([expect.stringContaining('"Booting" is left out')]);
  expect(faults).toEqual([]);
});
