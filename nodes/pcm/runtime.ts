import { TustinError } from '../../src/base/error.js';
import { checkNumber, POSITIVE } from '../../src/base/fields.js';
import { RecentMap } from '../../src/base/recent-map.js';
import { count, numeric } from '../../src/base/text.js';
import { readBlock } from '../../src/cascade/samples.js';
import { type Block, joinBlocks } from '../../src/formats/block.js';
import { BlockDecoder, encodeFrames } from '../../src/formats/block-decoder.js';
import { Reader } from '../../src/sensors/reading.js';
import { defineNode } from '../common/define-node.js';
import type { Message } from '../common/node-red.js';
import { asLastPart, isEndMarker, isLastPart, partsOf } from '../common/parts.js';
import { isEmpty, messageProperty, wantsReset } from '../common/property.js';
import { readSettings } from './settings.js';

const MOST_CONNECTIONS = 1000;

/** Who sent it, as the TCP, UDP, serial and MQTT nodes tell. */
function connectionOf({ _session, ip, port, topic }: Message): string {
  return JSON.stringify([(_session as { id?: unknown } | undefined)?.id, ip, port, topic]);
}

export default defineNode('tustin-pcm', (config, { red, node, status }) => {
  const settings = readSettings(config);
  const property = messageProperty(red, 'property', settings.property);
  const label = `msg.${property.path}`;
  const decoders = new RecentMap<BlockDecoder>(MOST_CONNECTIONS);
  const sequences = new RecentMap<{ channels: number | undefined; latest: Message }>(MOST_CONNECTIONS);
  const reader = new Reader({ label, arrays: 'samples', missing: 'error' });
  status.idle(settings.encoding);

  let hasWarned = false;
  const warn = (text: string): void => {
    // A wrong setting would otherwise fill the log at the rate of the data.
    if (!hasWarned) node.warn(`${text} Further faults show only in the status.`);
    hasWarned = true;
    status.fault(text);
  };

  function decode(bytes: Uint8Array, message: Message): Block | undefined {
    if (settings.sampleRate === undefined && message.sampleRate === undefined) {
      throw new TustinError(
        'MISSING_KEY',
        'sampleRate',
        'Decoding needs a sample rate. Set one in the node, or send msg.sampleRate.',
      );
    }
    const sampleRate = settings.sampleRate ?? checkNumber('msg.sampleRate', numeric(message.sampleRate), POSITIVE);
    const standsAlone = settings.framing === 'message';
    // The serial node names its port with text, and may have opened it in mid-line.
    const joinedLate = !standsAlone && typeof message.port === 'string';
    const key = connectionOf(message);
    const decoder =
      decoders.get(key) ?? decoders.add(key, new BlockDecoder({ ...settings, sampleRate }, warn, joinedLate));
    const parts = partsOf(message);
    // What is left of a file must not shift the next one.
    const endsFile = !!parts && isLastPart(parts) && 'filename' in message;
    if (endsFile) decoders.delete(key);
    const block = joinBlocks(decoder.push(bytes), standsAlone || endsFile ? decoder.end() : undefined);
    const channels = block?.channels ?? (parts && sequences.get(parts.id)?.channels) ?? settings.channels;
    if (parts && isLastPart(parts)) sequences.delete(parts.id);
    else if (parts) sequences.add(parts.id, { channels, latest: { ...message, payload: undefined } });
    if (block) return { ...block, sampleRate };
    // A file's sequence needs all of its parts, even an empty one.
    return parts && 'filename' in message && channels
      ? { samples: new Float64Array(0), channels, sampleRate }
      : undefined;
  }

  function encode(value: unknown): Buffer {
    const reading = reader.read(value);
    const isBare = 'samples' in reading && reading.sampleRate === undefined;
    const [samples, channels] =
      'samples' in reading
        ? [reading.samples, isBare ? (settings.channels ?? 1) : reading.channels]
        : [reading.fields.map((field) => field.value), reading.fields.length];
    const { bytes, clipped } = encodeFrames(readBlock(samples, channels), channels, settings);
    if (clipped > 0) warn(`${count(clipped, 'sample')} clipped.`);
    return bytes;
  }

  /** The end of a file that is being decoded, as one more part with no bytes. It brings no topic or name of its own. */
  function asEmptyPart(marker: Message): Message | undefined {
    const parts = asLastPart(marker);
    const latest = sequences.get(parts.id)?.latest;
    return latest && { ...latest, ...marker, payload: Buffer.alloc(0), parts };
  }

  return {
    input(given, send) {
      const message = isEndMarker(given) ? asEmptyPart(given) : given;
      if (!message) return send(given);
      const value = property.get(message);
      if (wantsReset(message)) {
        decoders.clear();
        if (isEmpty(value)) return;
      }
      const bytes = typeof value === 'string' && settings.encoding === 'text' ? Buffer.from(value) : value;
      if (typeof bytes === 'string') {
        throw new TustinError(
          'INVALID_VALUE',
          label,
          `${label} is text. Set the node before this one to send a Buffer, or choose the encoding text.`,
        );
      }
      const output = Buffer.isBuffer(bytes) ? decode(bytes, message) : encode(bytes);
      if (!output) return;
      const size =
        'samples' in output ? count(output.samples.length / output.channels, 'frame') : count(output.length, 'byte');
      status.working(() => size);
      property.set(message, output);
      send(message);
    },
  };
});
