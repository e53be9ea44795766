import { statSync } from 'node:fs';
import { basename, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { PIPE } from './job.js';

export interface Input {
  path: string;
  /** Its place in an output folder. */
  name: string;
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way !== '' && way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function exists(path: string): boolean {
  try {
    return !!statSync(path);
  } catch {
    return false;
  }
}

/** A name that is there is never a glob, whatever signs it has. */
export const standsForMany = (argument: string): boolean =>
  argument !== PIPE && (isFolder(argument) || (/[*?[{]/.test(argument) && !exists(argument)));

/** The files that one argument stands for, without hidden ones and without any in an output folder below it. */
export async function expandInput(argument: string, outputFolder: string): Promise<Input[]> {
  if (!standsForMany(argument)) return [{ path: argument, name: basename(argument) }];

  const parts = argument.split(sep === '/' ? '/' : /[/\\]/);
  const firstWild = isFolder(argument)
    ? parts.length
    : parts.findIndex((part, at) => /[*?[{]/.test(part) && !isFolder(parts.slice(0, at + 1).join('/')));
  const base = firstWild === 0 ? '.' : `${parts.slice(0, firstWild).join('/')}/`;
  const pattern = parts.slice(firstWild).join('/');

  const { glob } = await import('tinyglobby');
  const names = await glob(pattern || '**/*', {
    cwd: resolve(base),
    caseSensitiveMatch: false,
    expandDirectories: false,
  });
  const isOutput = (name: string): boolean => isInside(outputFolder, base) && isInside(join(base, name), outputFolder);
  return names
    .filter((name) => !name.endsWith('.part') && !isOutput(name))
    .sort()
    .map((name) => ({ path: join(base, name), name }));
}
