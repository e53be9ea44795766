// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work in a fresh clone.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command) {
  if (spawnSync(command, { shell: true, stdio: 'inherit' }).status !== 0) process.exit(1);
}

// npm writes its two lock files a moment apart.
const LOCK_SLACK_MS = 2000;
const installed = changedAt('node_modules/typescript') && changedAt('node_modules/.package-lock.json');
if (installed + LOCK_SLACK_MS < changedAt('package-lock.json')) run('npm ci --include=dev --no-audit --no-fund');

const sources = ['src', 'nodes'].flatMap((folder) =>
  ['', ...readdirSync(folder, { recursive: true })].map((path) => join(folder, path)),
);
const builtAt = changedAt('dist/.built');
if (['tsconfig.json', 'scripts/build.js', ...sources].some((path) => changedAt(path) > builtAt)) {
  run('npm run --silent build');
}
