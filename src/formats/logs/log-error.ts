import { TustinError } from '../../base/error.js';

export const badLog = (problem: string, line?: number): TustinError =>
  new TustinError('BAD_FILE', 'file', line === undefined ? problem : `Line ${line}: ${problem}`);
