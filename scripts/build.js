// Compiles src/ and nodes/ into dist/, assembles the SIMD kernels from their text, and packs each node's editor.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import loadWabt from 'wabt';

process.chdir(join(import.meta.dirname, '..'));
const read = (path) => readFileSync(path, 'utf8');

function compile() {
  const tsc = fileURLToPath(import.meta.resolve('typescript/bin/tsc'));
  if (spawnSync(process.execPath, [tsc], { stdio: 'inherit' }).status !== 0) process.exit(1);
}

async function assembleKernels(folder) {
  const { kernelText } = await import(`../${folder}/kernel-text.js`);
  const kernels = (await loadWabt()).parseWat('kernels.wat', kernelText());
  kernels.validate();
  const hex = Buffer.from(kernels.toBinary({}).buffer).toString('hex');
  writeFileSync(`${folder}/kernel-binary.js`, `export const KERNELS_HEX = '${hex}';\n`);
}

// Loading a hundred modules one by one would take longer than filtering a short file, and calls between them cost more.
// minifySyntax inlines constants, which a bundle would otherwise turn into variables.
const BUNDLE = { bundle: true, minifySyntax: true, platform: 'node', packages: 'external' };

/** As one small file of CommonJS, which starts faster than Node's loader of ES modules does. */
async function bundleCommand(outdir) {
  const lazyLeven = {
    name: 'leven, an ES module, only once there is a typo',
    setup(bundler) {
      bundler.onResolve({ filter: /^leven$/ }, ({ path, namespace }) =>
        namespace === 'lazy' ? { path, external: true } : { path, namespace: 'lazy' },
      );
      bundler.onLoad({ filter: /./, namespace: 'lazy' }, () => ({
        contents: "export default (a, b) => require('leven').default(a, b);",
      }));
    },
  };
  const how = {
    ...BUNDLE,
    outdir,
    format: 'cjs',
    minify: true,
    plugins: [lazyLeven],
    define: { 'import.meta.url': 'ownUrl' },
    banner: { js: "'use strict';\nconst ownUrl = require('node:url').pathToFileURL(__filename).href;" },
  };
  await build({ ...how, entryPoints: ['dist/src/cli/main.js'] });
  const footer = { js: 'module.exports = module.exports.default;' };
  await build({ ...how, entryPoints: ['dist/src/cli/filter/run-job.js'], footer });
  writeFileSync(`${outdir}/package.json`, '{ "type": "commonjs" }\n');
  chmodSync(`${outdir}/main.js`, 0o755);
}

/** Node-RED wants a CommonJS file, and beside it one HTML file with the editor's script, form and help. */
async function packNode(type, entry) {
  const built = dirname(entry);
  const source = built.replace('dist/', '');
  const { outputFiles } = await build({
    entryPoints: [`${built}/editor.js`],
    bundle: true,
    minify: true,
    write: false,
    target: 'es2022',
  });
  const form = `<style>${read('nodes/common/editor.css')}</style><div class="tustin-form">${read(`${source}/editor.html`)}</div>`;
  const html = [
    `<script type="text/javascript">${outputFiles[0].text}</script>`,
    `<script type="text/html" data-template-name="${type}">${form}</script>`,
    `<script type="text/html" data-help-name="${type}">${read(`${source}/help.html`)}</script>`,
  ];
  writeFileSync(entry.replace('.cjs', '.html'), html.join('\n'));
  writeFileSync(entry, `module.exports = require('../bundle/${type}.js').default;\n`);
  if (existsSync(`${source}/icons`)) cpSync(`${source}/icons`, `${built}/icons`, { recursive: true });
}

rmSync('dist', { recursive: true, force: true });
compile();
for (const layer of ['cascade', 'formats']) await assembleKernels(`dist/src/${layer}/simd`);
await bundleCommand('dist/src/bin');
const nodes = Object.entries(JSON.parse(read('package.json'))['node-red'].nodes);
await build({
  ...BUNDLE,
  entryPoints: nodes.map(([type, entry]) => ({ out: type, in: `${dirname(entry)}/runtime.js` })),
  outdir: 'dist/nodes/bundle',
  format: 'esm',
  splitting: true,
});
for (const [type, entry] of nodes) await packNode(type, entry);
writeFileSync('dist/.built', '');
