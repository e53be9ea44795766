import { defineNode } from '../common/define-node.js';
import { LiveRecording } from './live.js';
import { writeSequences } from './sequences.js';
import { readSettings } from './settings.js';

export default defineNode('tustin-wav-out', (config, surroundings) => {
  const settings = readSettings(config);
  return settings.until === 'complete'
    ? new LiveRecording(settings, surroundings)
    : writeSequences(settings, surroundings);
});
