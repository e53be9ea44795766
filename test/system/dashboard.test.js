// The level node wired straight to the gauges and charts of the real dashboard, in a real browser.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { sandbox } from '../support/command.js';
import { openEditor } from '../support/editor.js';
import { example, nodeRed } from '../support/runtime.js';

/** For each column of a chart's pixels, how many have the colour of its first series. */
const columnsOf = (canvas) =>
  canvas.evaluate((own) => {
    const pixels = new Uint32Array(own.getContext('2d').getImageData(0, 0, own.width, own.height).data.buffer);
    const columns = Array(own.width).fill(0);
    pixels.forEach((pixel, at) => (columns[at % own.width] += (pixel & 0xffffff) === 0xc06515 ? 1 : 0));
    return columns;
  });

/** Where along a chart it has most of that colour, from 0 to 1. NaN if it has next to none. */
async function placeOfHighest(canvas) {
  const columns = await columnsOf(canvas);
  const most = Math.max(...columns);
  return most > 20 ? columns.indexOf(most) / columns.length : NaN;
}

test('the example shows an accelerometer in mm/s, its spectrum, and an alarm with hysteresis', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const flows = example('Machine vibration', { 'tcp in': { port: server.address().port } });
  const [{ url, log }, [socket]] = await Promise.all([
    nodeRed({ userDir: sandbox().folder, flows }),
    once(server, 'connection'),
  ]);
  socket.on('error', () => {});
  const { page, faults, shoot } = await openPage({ width: 1100, height: 750 });
  await page.goto(`${url}dashboard/machine`);

  /** Two seconds in mg: gravity, and a vibration at 125 Hz. */
  async function shake(mmPerS, alarm) {
    const inMg = (at) => 1000 + (Math.SQRT2 * mmPerS * 250 * Math.PI * Math.sin((Math.PI * at) / 8)) / 9.80665;
    socket.write(Buffer.from(Int16Array.from({ length: 4000 }, (_, at) => Math.round(inMg(at))).buffer));
    const dial = async () => /[\d.]+/.exec(await page.textContent('.nrdb-ui-gauge-value'))?.[0];
    await expect.poll(async () => Number(await dial())).toBeCloseTo(mmPerS, 1);
    expect(await dial()).toMatch(/^\d(\.\d\d?)?$/);
    await expect.poll(() => page.textContent('.nrdb-ui-gauge-tile')).toContain(alarm);
  }
  await shake(4.5, 'No alarm');
  await expect.poll(() => placeOfHighest(page.locator('canvas'))).toBeCloseTo(0.28, 1);
  await shake(6.5, 'No alarm');
  await shake(8, 'ALARM');
  await shake(6.5, 'ALARM');
  await shoot('machine');
  await shake(5, 'No alarm');
  expect(faults).toEqual([]);
  expect(log()).not.toMatch(/\[(error|warn)\] \[(tustin|ui-)/);
});

test('the example imports as valid', async () => {
  const { page, shoot } = await openEditor(example('Machine vibration', { 'tcp in': { d: true } }));
  await shoot('machine-flow');
  const invalid = await page.evaluate(() =>
    globalThis.RED.nodes
      .filterNodes({})
      .filter(({ valid }) => !valid)
      .map(({ id, validationErrors }) => [id, validationErrors]),
  );
  expect(invalid).toEqual([]);
});

test('bars in dB rise with the level, silence has none, and no topic is needed', async () => {
  const machine = example('Machine vibration');
  const [chart, z] = [machine.find(({ type }) => type === 'ui-chart'), machine[0].id];
  const bars = { chartType: 'bar', xAxisType: 'category', xAxisProperty: 'band', action: 'append', ymin: '' };
  const chainOf = (name, amplitude, order, series) => [
    {
      id: name,
      z,
      type: 'tustin-signal',
      frequency: 1000,
      amplitude,
      sampleRate: 8000,
      frames: 800,
      wires: [[`${name}-level`]],
    },
    {
      id: `${name}-level`,
      z,
      type: 'tustin-level',
      bands: 'octave',
      db: true,
      dashboard: true,
      wires: [[`${name}-chart`]],
    },
    {
      ...chart,
      ...bars,
      ...series,
      id: `${name}-chart`,
      label: name,
      xAxisLabel: '',
      yAxisLabel: 'dB above −100',
      order,
      height: 5,
    },
  ];
  const flows = [
    ...machine.filter((node) => node.z === undefined),
    ...chainOf('tone', 0.1, 1, { category: 'topic', categoryType: 'msg' }),
    ...chainOf('silence', 1e-20, 2),
  ];
  const { url } = await nodeRed({ userDir: sandbox().folder, flows });
  const { page, faults, shoot } = await openPage({ width: 1100, height: 750 });
  await page.goto(`${url}dashboard/machine`);
  const [tone, silence] = [0, 1].map((at) => page.locator('canvas').nth(at));
  // The sixth of seven bands starts three quarters along.
  await expect.poll(() => placeOfHighest(tone)).toBeCloseTo(0.74, 1);
  await page.waitForTimeout(1500);
  await shoot('bars');
  expect(Math.max(...(await columnsOf(silence)))).toBe(0);
  expect(faults).toEqual([]);
});
