// What is typed into the level node's dialog, and what the deployed node then measures.
import { expect, test } from 'vitest';
import { openEditor } from '../support/editor.js';
import { harness, pass } from '../support/harness.js';

const RATE = 48_000;
const levelNode = (settings) => ({
  id: 'level',
  z: 'tab',
  type: 'tustin-level',
  x: 300,
  y: 100,
  wires: [['keep']],
  sampleRate: RATE,
  ...settings,
});
/** One second of a sine whose RMS is 1. */
const tone = (hz) => ({
  payload: Array.from({ length: RATE }, (_, at) => Math.SQRT2 * Math.sin((2 * Math.PI * hz * at) / RATE)),
});

test('bands typed in kHz are measured in kHz', async () => {
  const { page, faults, url, edit, close, deploy } = await openEditor([...harness('level'), levelNode()]);
  await edit('level');
  await page.fill('#node-input-bands', '1-4 kHz');
  await page.locator('#node-input-bands').pressSequentially(', 10 Hz - 1 kHz');
  expect(await page.locator('.tustin-fault').allTextContents()).toEqual([]);
  await close();
  await deploy();
  await expect.poll(async () => (await fetch(new URL('/out', url))).ok).toBe(true);
  const [[high, low]] = await pass(url, [tone(2500)]);
  expect([high.band, low.band]).toEqual(['1000-4000 Hz', '10-1000 Hz']);
  expect(high.level).toBeCloseTo(1, 2);
  expect(low.level).toBeLessThan(0.05);
  expect(faults).toEqual([]);
});

test('the calibration stays through every preset, also those without decibels', async () => {
  const { page, faults, shoot, tray, url, edit, close, deploy } = await openEditor(
    [...harness('level'), levelNode({ db: true, reference: '0.00002' })],
    { viewport: { width: 1366, height: 768 } },
  );
  await edit('level');
  const [, ...presets] = await page.locator('#tustin-preset option').allTextContents();
  for (const preset of [...presets, 'Sound level, in dB(A)']) {
    await page.selectOption('#tustin-preset', preset);
    expect(await page.inputValue('#node-input-reference')).toBe('0.00002');
    expect(await page.inputValue('#tustin-preset')).toBe(preset);
  }
  await shoot('level-calibrated', tray);
  await close();
  await deploy();
  await expect.poll(async () => (await fetch(new URL('/out', url))).ok).toBe(true);
  // 1 Pa at 1 kHz is the 94 dB of a calibrator.
  expect((await pass(url, [tone(1000)]))[0]).toBeCloseTo(93.98, 1);
  expect(faults).toEqual([]);
});
