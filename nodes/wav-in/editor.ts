import { defineEditor } from '../common/editor.js';
import { readSettings } from './settings.js';

export default defineEditor({
  paletteLabel: 'read wav',
  icon: 'file-in.svg',
  defaults: { name: '', filename: '', blockFrames: '' },
  check: readSettings,
  label: ({ filename }) => (filename as string) || 'read wav',
});
