import { expect, test } from 'vitest';
import { openEditor, TAB } from '../support/editor.js';

const WORDS = {
  'tustin-filter': 'sensor noise spike average mean median energy'.split(' '),
  'tustin-level': ['sound', 'spectrum', 'LUFS'],
};

test('the palette and quick-add find a node by the job that it does', async () => {
  const { page, faults, shoot } = await openEditor([TAB], { viewport: { width: 1366, height: 768 } });
  async function expectFound(input, anyEntry, entryOf) {
    async function search(text) {
      await page.fill(input, '');
      await page.locator(input).pressSequentially(text);
    }
    for (const [type, words] of Object.entries(WORDS)) {
      for (const word of words) {
        await search('xyz');
        await anyEntry.waitFor({ state: 'hidden' });
        await search(word);
        await entryOf(type).waitFor();
      }
    }
  }
  await expectFound('#red-ui-palette-search input', page.locator('#red-ui-palette-container-Tustin'), (type) =>
    page.locator(`[data-palette-type="${type}"]`),
  );
  await page.fill('#red-ui-palette-search input', '');
  await page.locator('#red-ui-palette-search input').pressSequentially('tustin');
  await page.locator('#red-ui-workspace-chart').click({ position: { x: 300, y: 150 }, modifiers: ['Control'] });
  const quickAddEntry = (type) => page.locator('.red-ui-type-search .red-ui-search-result:visible', { hasText: type });
  await expectFound('#red-ui-type-search-input', quickAddEntry('tustin').first(), quickAddEntry);
  await page.fill('#red-ui-type-search-input', '');
  await page.locator('#red-ui-type-search-input').pressSequentially('median');
  await quickAddEntry('tustin-filter').waitFor();
  await shoot('palette');
  await quickAddEntry('tustin-filter').click();
  await page.keyboard.press('Escape');
  await page.locator('.red-ui-flow-node-group').first().dblclick();
  await page.locator('#tustin-preset').click({ trial: true });
  await shoot('quick-added');
  expect(faults).toEqual([]);
});
