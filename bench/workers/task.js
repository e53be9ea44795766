import { readFileSync } from 'node:fs';

export const task = JSON.parse(readFileSync(0, 'utf8'));

export function answer(result) {
  process.stdout.write(JSON.stringify(result), () => process.exit(0));
}
