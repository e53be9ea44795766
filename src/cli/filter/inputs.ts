// Folders and globs as arguments, among which "-" is always standard input.
import * as folders from '../../formats/folders.js';
import { PIPE } from '../input-flags.js';

export { type Input, isFolder } from '../../formats/folders.js';

export const standsForMany = (argument: string): boolean => argument !== PIPE && folders.standsForMany(argument);

export const expandInput: typeof folders.expandInput = async (argument, ...rest) =>
  argument === PIPE ? [{ path: PIPE, name: PIPE }] : folders.expandInput(argument, ...rest);
