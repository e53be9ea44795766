import { ENCODING_NAMES } from '../../src/formats/encodings.js';
import { type Choice, defineEditor } from '../common/editor.js';
import { readSettings } from './settings.js';

function describe(name: string): Choice {
  const [, kind, bits, order] = /^([suf])(\d+)(le|be)?$/.exec(name) ?? [];
  if (!kind) return name;
  const words = { s: 'signed', u: 'unsigned', f: 'float', le: ', little-endian', be: ', big-endian' } as Record<
    string,
    string
  >;
  return [name, `${name}: ${bits}-bit ${words[kind]}${words[order] ?? ''}`];
}

export default defineEditor({
  paletteLabel: 'pcm',
  icon: 'tustin-pcm.svg',
  defaults: {
    name: '',
    property: 'payload',
    encoding: 's16le',
    channels: '',
    sampleRate: '',
    framing: 'stream',
    sync: '',
    raw: false,
    topicPerConnection: false,
  },
  properties: ['property'],
  choices: {
    encoding: [['text', 'text: lines such as 512,498,1003'], ...ENCODING_NAMES.map(describe)],
    framing: [
      ['stream', 'pieces of a stream (TCP, serial)'],
      ['message', 'complete in themselves (UDP, MQTT)'],
    ],
  },
  check: readSettings,
  label: ({ encoding }) => `pcm ${encoding as string}`,
});
