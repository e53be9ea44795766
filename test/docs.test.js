// Runs the examples of the README and the docs: JavaScript, `tustin` commands, and the Node-RED node.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as tustin from 'tustin';
import * as node from 'tustin/node';
import * as rxjs from 'tustin/rxjs';
import { MAIN, ROOT, sandbox } from './support/command.js';
import { deploy } from './support/nodes.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

/** A project with Tustin installed, and the samples in it. */
function project() {
  const box = sandbox();
  cpSync(join(ROOT, 'samples'), box.path('samples'), { recursive: true });
  mkdirSync(box.path('node_modules'));
  symlinkSync(ROOT, box.path('node_modules/tustin'), 'junction');
  for (const name of ['rxjs', 'wav'])
    symlinkSync(join(ROOT, 'node_modules', name), box.path(`node_modules/${name}`), 'junction');
  return box;
}

const examples = (language) =>
  PAGES.flatMap((page) =>
    [...read(page).matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map(([, code]) => [page, code]),
  );

test.each(examples('js'))('a program in %s runs cleanly', (_, code) => {
  const output = execFileSync(process.execPath, ['--input-type=module'], {
    input: code,
    cwd: project().folder,
    encoding: 'utf8',
  });
  expect(output).not.toMatch(/NaN|undefined/);
});

// A fleet needs a server, which the system tests have.
const commands = examples('sh').flatMap(([, code]) =>
  code.split('\n').filter((line) => /^tustin (?!fleet)/.test(line)),
);
test.runIf(process.platform !== 'win32').each(commands)('%s', (line) => {
  const script = `tustin() { "${process.execPath}" "${MAIN}" "$@"; }; ${line} 2>&1`;
  expect(execFileSync('sh', ['-c', script], { cwd: project().folder, encoding: 'utf8' })).not.toMatch(
    /warning|error:/i,
  );
});

test.each(examples('json'))('the node in %s passes a constant', async (_, code) => {
  const { type, ...config } = JSON.parse(code);
  expect(await (await deploy({ ...config, type: type.replace('tustin-', '') })).send({ payload: 7 })).toEqual([
    expect.closeTo(7, 9),
  ]);
});

describe('the manual is whole', () => {
  test('every spec in the table of uses can be designed', () => {
    const specs = read('docs/filters.md').match(/(?<=`)\{ "type.*\}(?=`)/g);
    expect(specs.map((spec) => tustin.design(JSON.parse(spec), { sampleRate: 8000 }).stability)).toEqual(
      Array(6).fill('stable'),
    );
  });

  test('every recipe in the table of uses takes readings', () => {
    const recipes = read('docs/sensors.md').match(/(?<=`)\{ "filter.*\}(?=`)/g);
    const afterAnHour = (sensors) => [0, 3.6e6].map((timeMs) => sensors.next('a', 90, timeMs))[1];
    expect(recipes.map((recipe) => afterAnHour(tustin.createSensors(JSON.parse(recipe))))).toEqual(
      [90, 90, 0, 0, 0.09, 90].map((value) => expect.closeTo(value, 9)),
    );
  });

  test('every export is in it', () => {
    const text = read('docs/api.md') + read('docs/pipelines.md');
    expect(
      Object.keys({ ...tustin, ...rxjs, ...node }).filter((name) => !new RegExp(`\\b${name}\\b`).test(text)),
    ).toEqual([]);
  });

  test.each(PAGES)('the links of %s lead somewhere', (page) => {
    const targets = [...read(page).matchAll(/\]\(([^)#]+)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });
});
