import { invalid } from '../../src/base/error.js';
import { POSITIVE } from '../../src/base/fields.js';
import { CHANNELS } from '../../src/cascade/options.js';
import type { ByteFormat } from '../../src/formats/block-decoder.js';
import { ENCODING_NAMES } from '../../src/formats/encodings.js';
import { configFields } from '../common/config.js';
import type { Config } from '../common/node-red.js';

export interface Settings extends Omit<ByteFormat, 'sampleRate'> {
  property: string;
  sampleRate: number | undefined;
  /** Whether a frame may be split between two messages. */
  framing: 'stream' | 'message';
  /** Whether the address of a connection is added to its topic. */
  topicPerConnection: boolean;
}

function readSync(text: string): number[] {
  const digits = text.replace(/0x|[\s,]/gi, '');
  if (!/^([\da-f]{2}){1,64}$/i.test(digits)) throw invalid('sync', text, 'bytes in hex, such as "aa 55"');
  return digits.match(/../g)!.map((byte) => parseInt(byte, 16));
}

export function readSettings(config: Config): Settings {
  const fields = configFields(config, ['channels', 'sampleRate']);
  const encoding = fields.choice('encoding', [...ENCODING_NAMES, 'text'], 's16le');
  return {
    property: fields.text('property', 'payload'),
    encoding,
    channels: fields.optionalNumber('channels', CHANNELS),
    sampleRate: fields.optionalNumber('sampleRate', POSITIVE),
    raw: fields.flag('raw', false),
    sync: fields.has('sync') && encoding !== 'text' ? readSync(fields.text('sync')) : undefined,
    framing: fields.choice('framing', ['stream', 'message'], 'stream'),
    topicPerConnection: fields.flag('topicPerConnection', false),
  };
}
