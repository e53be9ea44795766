// An ESLint rule that refuses circles of imports. The published ones pass over `import type`, which ties files together
// for a reader just as much.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import typescript from 'typescript';

/** The source file that a relative import stands for, in a list that is empty if there is none. */
function sourceOf(importer, name) {
  const path = resolve(dirname(importer), name.replace(/\.js$/, '.ts'));
  return name.startsWith('.') && existsSync(path) ? [path] : [];
}

const known = new Map();

function importsOf(file) {
  const text = readFileSync(file, 'utf8');
  if (known.get(file)?.text !== text) {
    const imports = typescript.preProcessFile(text).importedFiles.flatMap(({ fileName }) => sourceOf(file, fileName));
    known.set(file, { text, imports });
  }
  return known.get(file).imports;
}

function wayTo(goal, file, visited) {
  if (file === goal) return [file];
  if (visited.has(file)) return undefined;
  visited.add(file);
  for (const next of importsOf(file)) {
    const way = wayTo(goal, next, visited);
    if (way) return [file, ...way];
  }
  return undefined;
}

export default {
  create(context) {
    const { filename } = context;
    const visited = new Set();
    const check = ({ source }) => {
      const [file] = typeof source?.value === 'string' ? sourceOf(filename, source.value) : [];
      const way = file && wayTo(filename, file, visited);
      if (!way) return;
      const names = way.map((path) => relative(context.cwd, path));
      context.report({ node: source, message: `This import makes a circle: ${names.join(' → ')}.` });
    };
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
};
