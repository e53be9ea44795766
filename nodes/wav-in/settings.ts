import { wholeNumber } from '../../src/base/fields.js';
import { LIMITS } from '../../src/base/limits.js';
import { configFields } from '../common/config.js';
import type { Config } from '../common/node-red.js';

export function readSettings(config: Config): { filename?: string; blockFrames?: number } {
  const fields = configFields(config, ['blockFrames']);
  return {
    filename: fields.has('filename') ? fields.text('filename') : undefined,
    blockFrames: fields.optionalNumber('blockFrames', wholeNumber(1, LIMITS.blockFrames)),
  };
}
