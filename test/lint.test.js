import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import rule from '../scripts/no-import-circle.js';
import { sandbox } from './support/command.js';

test.each([
  ["import './a.js';", 3],
  ["export * from './a.js';", 3],
  ['', 0],
])('the linter counts the circles of imports if the last file has %j', async (last, wanted) => {
  const box = sandbox({ 'a.ts': "import './b.js';", 'b.ts': "import './c.js';", 'c.ts': last });
  const config = { files: ['*.ts'], plugins: { own: { rules: { rule } } }, rules: { 'own/rule': 'error' } };
  const results = await new ESLint({ cwd: box.folder, overrideConfigFile: true, baseConfig: config }).lintFiles('.');
  expect(results.flatMap(({ messages }) => messages).filter(({ ruleId }) => ruleId === 'own/rule')).toHaveLength(
    wanted,
  );
});
