// The filter node's dialog leaves no setting hidden.
import { expect, test } from 'vitest';
import { openEditor, placed } from '../support/editor.js';
import { filterNode, harness, pass } from '../support/harness.js';
import { noise } from '../support/signals.js';

const viewport = { width: 1366, height: 768 };
const KWH = { type: 'total', per: 'h', scale: 0.001 };
const settingsOf = (page, id, ...keys) =>
  page.evaluate(([nodeId, names]) => names.map((key) => globalThis.RED.nodes.node(nodeId)[key]), [id, keys]);

test("from a smart plug's first message to today's kWh, with no path typed", async () => {
  const { page, faults, shoot, url, log, edit, close, deploy, openTab } = await openEditor(
    [...harness('f'), filterNode({ timing: 'timestamp', timeZone: 'UTC', missing: 'skip' })],
    { viewport },
  );
  const plug = (hour, Power) => ({
    topic: 'plug',
    timestamp: Date.UTC(2026, 0, 1, hour),
    payload: { ENERGY: { Total: 812.4, Power, Voltage: 230 } },
  });
  await pass(url, [plug(1, 1500)]);
  await edit('f');
  const power = page.locator('.tustin-field', { hasText: 'ENERGY.Power' });
  await expect.poll(() => power.locator('.tustin-latest').textContent()).toBe('1500');
  await page.selectOption('#tustin-preset', "Today's kWh, from watts");
  expect(await page.textContent('#tustin-warnings')).toMatch(/3 fields come.*tick the one.*only kept in memory/);
  await shoot('plug-unticked');

  await power.getByRole('checkbox').check();
  await expect.poll(() => page.textContent('#tustin-source option:checked')).toBe('plug › ENERGY.Power');
  await power.getByRole('textbox').fill('kWh');
  await power.getByRole('button').click();
  await page.getByLabel('Valid range up to').first().fill('4000');
  await shoot('plug-own');
  await power.getByRole('button').click();
  expect(await page.textContent('#tustin-summary')).toBe(
    'ENERGY.Power: above 4000 rejected → kWh today → as kWh; by timestamp; UTC',
  );
  expect(await page.textContent('#tustin-warnings')).not.toContain('tick');
  await shoot('plug-filter');
  for (const tab of ['Guards', 'Messages', 'State']) {
    await openTab(tab);
    await shoot(`plug-${tab.toLowerCase()}`);
  }
  await page.selectOption('#node-input-store', 'file');
  expect(await page.textContent('#tustin-warnings')).toBe('');
  await close();
  await deploy();
  const outputs = await pass(url, [plug(2, 1000), plug(3, 9999), plug(4, 500)]);
  expect(outputs.at(-1)).toEqual({ ENERGY: { Total: 812.4, Power: 500, Voltage: 230, kWh: expect.closeTo(2, 9) } });

  // The fields that are not filtered are still on offer.
  await edit('f');
  await expect.poll(() => page.locator('.tustin-field').count()).toBe(3);
  expect([await power.getByRole('checkbox').isChecked(), await power.getByRole('textbox').inputValue()]).toEqual([
    true,
    'kWh',
  ]);
  expect([faults, log()]).toEqual([[], expect.not.stringContaining('[error]')]);
});

test("the summary leads to each row, and shows a fault in the form's words on any tab", async () => {
  const settings = { fields: 'ENERGY.Power', range: [0, 4000], filter: { ...KWH, since: 'day' }, missing: 'skip' };
  const { page, faults, shoot, edit, openTab } = await openEditor(
    placed([{ type: 'tustin-filter', ...settings, send: { deadband: 0.01 } }]),
    { viewport },
  );
  const focused = () => page.evaluate(() => globalThis.document.activeElement.id);
  await edit('n0');
  expect(await page.textContent('#tustin-summary')).toBe(
    'ENERGY.Power: outside 0 to 4000 rejected → kWh today → sent on a change of 0.01',
  );
  await page.click('#tustin-summary >> text=sent on');
  expect(await focused()).toBe('tustin-send-0');
  await page.click('#tustin-summary >> text=outside');
  expect(await focused()).toBe('tustin-range-0');

  await page.fill('#tustin-range-0', '');
  await page.fill('#tustin-range-1', '50 °C');
  expect(await page.textContent('.form-row:has(#tustin-range-0) .tustin-fault')).toMatch(
    /^Valid range must be [^[]*not "50 °C"\.$/,
  );
  await openTab('State');
  expect(await page.textContent('#tustin-header .tustin-fault')).toContain('Valid range must be');
  expect(await page.textContent('.tustin-wrong')).toBe('above 50 °C rejected');
  await shoot('fault-elsewhere');
  await page.fill('#node-input-saveInterval', '1min');
  await page.click('.tustin-wrong');
  await page.fill('#tustin-range-1', '50');
  expect(await page.locator('.tustin-fault').count()).toBe(0);
  await page.selectOption('#tustin-spikes-0', 'on');
  expect(await page.textContent('.tustin-fault')).toMatch(/^Jump over is needed[^{]*$/);
  await page.fill('#tustin-spikes-1', 'a lot');
  expect(await page.textContent('.form-row:has(#tustin-spikes-1) .tustin-fault')).toMatch(/^Jump over must be/);
  expect(faults).toEqual([]);
});

test('what a preset brought goes with it, also after the dialog was closed, and what the user set stays', async () => {
  const { page, faults, edit, close, field } = await openEditor(placed([{ type: 'tustin-filter', ignore: [85] }]));
  for (const [preset, key, value] of [
    ['Wind direction, in degrees', 'time', '3min'],
    ["A counter's rate, per hour", 'time', '1h'],
    ['Remove mains hum, 50 Hz', 'q', '20'],
  ]) {
    await edit('n0');
    await page.selectOption('#tustin-preset', preset);
    await field(key).fill(value);
    await close();
    await edit('n0');
    await page.selectOption('#tustin-preset', 'Smooth a noisy sensor');
    await close();
    const left = await settingsOf(page, 'n0', 'wrap', 'counter', 'sampleRate', 'timing', 'ignore');
    expect([preset, ...left.map((one) => one || '')]).toEqual([preset, '', '', '', 'arrival', [85]]);
  }
  expect(faults).toEqual([]);
});

test("Suggest adds to the user's guards and filter, and lists what it changed", async () => {
  const own = { filter: { type: 'smooth', time: '7s' }, spikes: { jump: 5, confirm: 3 }, ignore: [-999] };
  const { page, faults, url, edit, close, plot } = await openEditor([
    ...harness('f'),
    filterNode({ timing: 'timestamp', ...own }),
  ]);
  const payloadAt = (jitter, at) =>
    at >= 200 && at < 230 ? 7999 : 21 + 2 * Math.sin(at / 45) + 0.5 * jitter + (at % 67 === 40 ? 9 : 0);
  await pass(
    url,
    Array.from(noise(400, 1), (jitter, at) => ({ payload: payloadAt(jitter, at), timestamp: 1.8e12 + 1000 * at })),
  );
  await edit('f');
  await expect.poll(plot).toContain('raw');
  await page.click('#tustin-suggest');
  expect(await page.textContent('#tustin-why')).toContain('Changed: Ignore also has 7999.Your own settings stay.');
  await close();
  expect(await settingsOf(page, 'f', 'filter', 'spikes', 'ignore')).toEqual([own.filter, own.spikes, [-999, 7999]]);
  expect(faults).toEqual([]);
});

test('an edit that will wipe a total says so before Done, and no other does', async () => {
  const fields = [{ field: 'Power', as: 'kWh', filter: KWH }, 'Voltage'];
  const { page, faults, edit, close, field, openTab } = await openEditor(
    placed([
      { type: 'tustin-filter', filter: KWH, timing: 'timestamp' },
      { type: 'tustin-filter', filter: { type: 'smooth', time: '5s' }, fields },
    ]),
  );
  const warns = async () => (await page.textContent('#tustin-warnings')).includes('This edit wipes');
  await edit('n0');
  await page.fill('#node-input-name', 'Energy');
  const seen = [await warns()];
  for (const unit of ['s', 'ms']) {
    await page.selectOption('#node-input-timestampUnit', unit);
    seen.push(await warns());
  }
  await field('scale').fill('1');
  expect([...seen, await warns()]).toEqual([false, true, false, true]);
  await close('cancel');

  await edit('n1');
  await field('time').fill('9s');
  expect(await warns()).toBe(false);
  const power = page.locator('.tustin-field', { hasText: 'Power' });
  await power.getByRole('button').click();
  await page.fill('.tustin-own [data-key="scale"]', 'x');
  expect(await page.locator('.tustin-wrong').allTextContents()).toEqual(['Power', 'total, per h, scale x', 'as kWh']);
  await power.getByRole('checkbox').uncheck();
  expect(await page.textContent('#tustin-warnings')).toContain('counted so far for Power');

  await page.selectOption('#tustin-preset', 'Rate of change, per minute');
  await openTab('Messages');
  await page.selectOption('#node-input-between', 'hold');
  expect(await page.textContent('#tustin-warnings')).toMatch(/slope.*too low.*In between/);
  expect(faults).toEqual([]);
});

test('While quiet leaves a slope right, and does not repeat a field that has been unticked', async () => {
  const slope = { type: 'slope', per: 'min', time: '1min' };
  const { page, faults, url, edit, close, deploy, openTab } = await openEditor([
    ...harness('f'),
    filterNode({ filter: slope, timing: 'timestamp', fields: 'a, b' }),
  ]);
  const ramp = (from, payloadAt) =>
    Array.from({ length: 30 }, (_, at) => ({
      payload: payloadAt(from + at),
      timestamp: 1.8e12 + 60_000 * (from + at),
    }));
  await pass(
    url,
    ramp(0, (at) => ({ a: 1.2 * at, b: at })),
  );
  await edit('f');
  await page.getByRole('checkbox', { name: 'b', exact: true }).uncheck();
  await openTab('Messages');
  await page.fill('#node-input-interval', '500ms');
  await close();
  await deploy();

  const body = JSON.stringify(ramp(30, (at) => ({ a: 1.2 * at })));
  await fetch(new URL('/in', url), { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  const outputs = [];
  await expect
    .poll(async () => outputs.push(...(await (await fetch(new URL('/out', url))).json())))
    .toBeGreaterThan(30);
  expect([outputs[29].a, Object.keys(outputs[30])]).toEqual([expect.closeTo(1.2, 6), ['a']]);
  expect(faults).toEqual([]);
});
