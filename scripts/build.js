// Compiles src/ into dist/, and assembles the SIMD kernels from their text.
import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import loadWabt from 'wabt';

const root = new URL('../', import.meta.url);
const inDist = (path) => new URL(`dist/${path}`, root);

rmSync(inDist(''), { recursive: true, force: true });
const tsc = fileURLToPath(import.meta.resolve('typescript/bin/tsc'));
if (spawnSync(process.execPath, [tsc], { cwd: root, stdio: 'inherit' }).status !== 0) process.exit(1);

const { kernelText } = await import(inDist('cascade/simd/kernel-text.js'));
const kernels = (await loadWabt()).parseWat('kernels.wat', kernelText());
kernels.validate();
const base64 = Buffer.from(kernels.toBinary({}).buffer).toString('base64');
writeFileSync(inDist('cascade/simd/kernel-binary.js'), `export const KERNELS_BASE64 = '${base64}';\n`);

chmodSync(inDist('cli/main.js'), 0o755);
writeFileSync(inDist('.built'), '');
