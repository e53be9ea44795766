// The plot of a node's own data in its dialog.
import { expect, test } from 'vitest';
import { openEditor } from '../support/editor.js';
import { filterNode, harness, pass } from '../support/harness.js';

const viewport = { width: 1366, height: 768 };
const count = (length) => Array.from({ length }, (_, at) => at);
const text = (page, id) => () => page.textContent(`#tustin-${id}`);
const SLOW = { timeout: 20_000 };

test('kWh has an axis of its own, from the value that the node has reached', async () => {
  const fields = [
    { field: 'Power', as: 'watts', filter: { type: 'smooth', time: '10min' } },
    { field: 'Power', as: 'kWh', filter: { type: 'total', per: 'h', scale: 0.001 } },
  ];
  const { page, url, edit, shoot, faults } = await openEditor(
    [...harness('f'), filterNode({ timing: 'timestamp', filter: [], fields })],
    { viewport },
  );
  // 1200 W on average is 0.02 kWh a minute. The last 500 minutes of 1500 go from 20 to 30 kWh.
  const reading = (at) => ({ payload: { Power: at % 100 < 50 ? 2400 : 0 }, timestamp: 1.8e12 + 60_000 * at });
  await pass(url, count(1500).map(reading));
  await edit('f');
  await expect.poll(text(page, 'plot'), SLOW).toContain('kWh');
  const texts = await page.locator('#tustin-plot text').allTextContents();
  const ticks = await page.locator('#tustin-plot text[text-anchor=end]').allTextContents();
  expect(texts.indexOf('watts')).toBeLessThan(texts.indexOf('2k'));
  expect(ticks.slice(-3)).toEqual(['20', '25', '30']);
  await shoot('view-total');
  expect(faults).toEqual([]);
});

test('any topic can be found and picked, and a failed poll is tried again', async () => {
  const { page, url, edit, shoot, faults } = await openEditor(
    [...harness('f'), filterNode({ timing: 'timestamp', filter: { type: 'smooth', time: '30s' } })],
    { viewport },
  );
  const round = (at) => count(300).map((room) => ({ topic: `room/${100 + room}`, payload: at, timestamp: 1000 * at }));
  await pass(url, [...round(1), ...round(2)]);
  await edit('f');
  await expect.poll(text(page, 'data-note'), SLOW).toContain('44 more');
  await shoot('view-topics');
  await page.selectOption('#tustin-source', { label: 'room/120' });
  await expect.poll(text(page, 'data-note'), SLOW).toContain('Waiting');
  await page.fill('#tustin-search', '399');
  await expect.poll(() => page.locator('#tustin-source option').allTextContents(), SLOW).toEqual(['room/399']);
  await pass(url, [...round(3), ...round(4), ...round(5)]);
  await expect.poll(text(page, 'facts'), SLOW).toContain('Readings 3');

  await page.route(/\/recent/, (route) => route.abort());
  await expect.poll(text(page, 'data-note'), SLOW).toContain('No answer');
  await pass(url, round(6));
  await page.unroute(/\/recent/);
  await expect.poll(text(page, 'facts'), SLOW).toContain('Readings 4');
  expect([await text(page, 'data-note')(), faults]).toEqual(['', []]);
});

test('in a subflow, each instance has its name and its variables', async () => {
  const subflow = (id, inner) => ({
    id,
    type: 'subflow',
    name: id,
    in: [{ wires: [{ id: inner }] }],
    out: [{ wires: [{ id: inner, port: 0 }] }],
  });
  const instance = (id, name, of, time, z = 'tab') => ({
    id,
    z,
    name,
    type: `subflow:${of}`,
    env: [
      { name: 'TIME', type: 'str', value: time },
      { name: 'N', type: 'str', value: '1' },
    ],
    x: 300,
    y: 100,
    wires: [z === 'tab' ? ['keep'] : []],
  });
  const filter = [
    { type: 'smooth', time: '${TIME}' },
    { type: 'smooth', time: '${N}s' },
  ];
  const { page, url, edit, plot, shoot, faults } = await openEditor(
    [
      ...harness(['a', 'b']),
      subflow('sub', 'f'),
      subflow('outer', 'inner'),
      instance('a', 'Kitchen', 'sub', '5s'),
      instance('b', 'Barn', 'outer', '5s'),
      instance('inner', 'Loft', 'sub', '2min', 'outer'),
      filterNode({ z: 'sub', wires: [[]], timing: 'timestamp', filter }),
    ],
    { viewport },
  );
  const steps = count(200).map((at) => ({ payload: at < 50 ? 0 : 10, timestamp: 1000 * at }));
  await pass(url, steps, 400);
  await edit('f');
  await expect.poll(plot, SLOW).toContain('filtered');
  expect(await page.locator('#tustin-source option').allTextContents()).toEqual(['Kitchen', 'Barn › Loft']);
  const quick = await plot();
  await page.selectOption('#tustin-source', { label: 'Barn › Loft' });
  await expect.poll(plot, SLOW).not.toBe(quick);
  const slow = await plot();
  await shoot('view-subflow');
  const time = page.locator('.tustin-stage [data-key=time]').first();
  await time.fill('5s');
  await expect.poll(plot, SLOW).toBe(quick);
  await time.fill('2min');
  await expect.poll(plot, SLOW).toBe(slow);
  expect(faults).toEqual([]);
});

test('a user who may not read the data is told which permission it takes', async () => {
  const permissions = ['flows', 'nodes', 'settings', 'plugins', 'library', 'context', 'status'].map(
    (name) => `${name}.read`,
  );
  const password = '$2b$04$I.E1bJvFI4X9CNPPh6Pqi.t9TB1tYyaIjXP7oAfzFp5ZjFokMxT6u';
  const { page, url, shoot } = await openEditor([...harness('f'), filterNode()], {
    viewport,
    settings: { adminAuth: { type: 'credentials', users: [{ username: 'guest', password, permissions }] } },
    login: { username: 'guest', password: 'secret' },
  });
  await pass(url, [{ payload: 5 }]);
  await page.dblclick('#f');
  await expect.poll(text(page, 'data-note'), SLOW).toContain('permission tustin-filter.read');
  expect(await page.isDisabled('#tustin-suggest')).toBe(true);
  await shoot('view-permission');
});

test('data that is too slow for the filter says so', async () => {
  const { page, url, edit, field, plot, shoot, faults } = await openEditor(
    [...harness('f'), filterNode({ timing: 'fixed', filter: { type: 'lowpass', order: 2, cutoff: 100 } })],
    { viewport },
  );
  const block = (sampleRate) => ({
    payload: { sampleRate, channels: 1, samples: count(5000).map((at) => +Math.sin(0.06 * Math.PI * at).toFixed(6)) },
  });
  await pass(url, [block(150)], 0);
  await edit('f');
  await expect.poll(text(page, 'facts'), SLOW).toMatch(/refused.*100 Hz.*75 Hz/);
  await shoot('view-refused');
  await pass(url, [block(1000)]);
  await expect.poll(plot, SLOW).toContain('Spectrum');
  await shoot('view-spectrum');
  await field('cutoff').fill('600');
  await expect.poll(text(page, 'facts'), SLOW).toMatch(/comes at 1000 Hz.*600 Hz/);
  expect([await plot(), faults]).toEqual([expect.stringContaining('raw'), []]);
  await shoot('view-too-slow');
});
