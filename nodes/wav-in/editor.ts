import { registerNode } from '../common/editor.js';
import { readSettings } from './settings.js';

registerNode('tustin-wav-in', {
  paletteLabel: 'read wav',
  icon: 'file-in.svg',
  defaults: { name: '', filename: '', blockFrames: '' },
  check: readSettings,
  label: ({ filename }) => (filename as string) || 'read wav',
});
