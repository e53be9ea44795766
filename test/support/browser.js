import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { ROOT } from './command.js';

/** A page in the Chromium on PATH, or the one that CHROMIUM names. It notes errors, and blocks all but loopback. */
export async function openPage(viewport = { width: 1500, height: 900 }) {
  const executablePath =
    process.env.CHROMIUM ??
    process.env.PATH.split(delimiter)
      .map((folder) => join(folder, 'chromium'))
      .find(existsSync);
  const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport });
  page.setDefaultTimeout(20_000);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  await page.route(
    ({ hostname }) => hostname !== '127.0.0.1',
    (route) => faults.push(`network: ${route.request().url()}`) && route.abort(),
  );
  mkdirSync(join(ROOT, 'out/screenshots'), { recursive: true });
  const shoot = (name, target = page) => target.screenshot({ path: join(ROOT, 'out/screenshots', `${name}.png`) });
  return { page, faults, shoot };
}
