// What a fleet does without a server. test/system/fleet*.test.js have the rest.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createSensors } from 'tustin';
import { decodeCheckpoint, encodeCheckpoint } from '../../dist/src/fleet/checkpoint.js';
import { answer, openSensors } from '../../dist/src/fleet/messages.js';
import { readFleet } from '../../dist/src/fleet/settings.js';
import { assignPartitions } from '../../dist/src/fleet/assignment.js';
import { sandbox } from '../support/command.js';
import { DOUBLE, START_MS, TOTAL } from '../support/sensors.js';

const FLEET = { name: 'plant', input: 'sensors.*', output: 'clean', recipe: { filter: DOUBLE } };
const ignore = () => {};

describe("the fleet's file", () => {
  const config = (keys) =>
    sandbox({ 'fleet.json': JSON.stringify({ ...FLEET, ...keys }) }).run('fleet config fleet.json');

  test('gives a mapping that hashes every wildcard', () =>
    expect(config({ input: 'site.*.meter.*', partitions: 5 }).stdout).toContain(
      '"site.*.meter.*": "_TUSTIN.plant.in.{{partition(5,1,2)}}.site.{{wildcard(1)}}.meter.{{wildcard(2)}}"',
    ));

  test('is that of the docs', () => {
    const [, text] = /```jsonc\n([^]*?)```/.exec(readFileSync(new URL('../../docs/fleet.md', import.meta.url), 'utf8'));
    expect(sandbox({ 'plant.json': text }).run('fleet config plant.json').stdout).toContain('partition(16,1)');
  });

  test.each([
    [{ partition: 4 }, 'Did you mean'],
    [{ partitions: 257 }, 'from 1 to 256'],
    [{ name: 'my plant' }, 'letters, digits'],
    [{ input: 'sensors/+' }, "MQTT's / is a dot"],
    [{ input: 'sensors.attic' }, 'with a wildcard'],
    [{ input: '>' }, 'after its first token'],
    [{ input: 'a.*" }' }, 'input must be'],
    [{ input: 'sensors.>', output: 'sensors.clean' }, 'would come in again'],
    [{ input: 'rejects.*' }, 'Choose another rejects'],
    [{ output: 'clean.*' }, 'output must be'],
    [{ keep: 7 }, 'with a unit'],
    [{ keep: '1ms' }, 'from a second'],
    [{ recipe: { filter: { type: 'smooth' } } }, 'time is missing'],
    [{ server: 'http://me:s3cret@host' }, 'must be like'],
    [{ server: 'nats://me:s3cret/x@host' }, 'must be like'],
    [{ password: ['s3cret'] }, 'must be text'],
    [{ mqtt: 'me:s3cret@host:1883' }, 'mqtt must be like'],
    [{ cert: 's3cret' }, 'go together'],
  ])('with %j is refused', (keys, words) => {
    const { status, stderr } = config(keys);
    expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
    expect(stderr).not.toContain('s3cret');
  });

  test('goes before the environment, and its paths start at its folder', () => {
    const environment = { NATS_URL: 'nats://a:1, tls://b:2', NATS_USER: 'env', NATS_CA: 'ca.pem' };
    expect(readFleet({ ...FLEET, user: 'file', creds: 'my.creds' }, '/etc', environment).access).toMatchObject({
      servers: ['a:1', 'b:2'],
      needsTls: true,
      user: 'file',
      creds: expect.stringMatching(/etc.my\.creds$/),
      ca: 'ca.pem',
    });
  });
});

describe('a message', () => {
  function answering(keys = {}) {
    const { layout, method } = readFleet({ ...FLEET, ...keys }, '.', {});
    const engine = openSensors(method, ignore);
    return (text, storedMs = START_MS) =>
      String(answer(engine, layout, { sequence: 1, subject: 'sensors.a', data: Buffer.from(text), storedMs }).data);
  }

  test.each([
    ['21.5', '43'],
    ['\ufeff 21.5\r\n', '43'],
    ['.5', '1'],
    ['"4"', '8'],
    ['unavailable', 'unavailable'],
    ['', ''],
    ['null', 'null'],
    [
      '{ "küche": 1.50, "id": 12345678901234567890, "on": true }',
      '{ "küche": 3, "id": 12345678901234567890, "on": true }',
    ],
    ['{"__proto__":1,"a":null}', '{"__proto__":2,"a":null}'],
    ['{"a":{"b":[1,2]},"note":"a: 1"}', '{"a":{"b":[2,4]},"note":"a: 1"}'],
    [
      `{"a":1,"b":${'['.repeat(30_000)}${']'.repeat(30_000)}}`,
      `{"a":2,"b":${'['.repeat(30_000)}${']'.repeat(30_000)}}`,
    ],
  ])('keeps its shape, and all its other bytes (%#)', (text, wanted) => expect(answering()(text)).toBe(wanted));

  test('gets a result beside its field, and runs of samples in their place', () => {
    const fields = [
      { field: 'M.w[0]', as: 'kü' },
      { field: 'n', as: 'old' },
    ];
    expect(answering({ recipe: { filter: DOUBLE, fields } })('{"M":{"w":[1.50]}, "old":7,"n":2.0}')).toBe(
      '{"M":{"w":[1.50],"kü":3}, "old":4,"n":2.0}',
    );
    expect(answering({ recipe: { filter: DOUBLE, fields: [{ as: 'x' }] } })('2')).toBe('{"x":4}');
    const named = { filter: DOUBLE, arrays: 'channels', fields: [{ field: '[1]', as: 'x' }] };
    expect(answering({ recipe: named })('[1,2]')).toBe('{"x":4}');
    expect(answering({ recipe: { filter: DOUBLE, arrays: 'runs', sampleRate: 9 } })('{"x":[1, 2]}')).toBe(
      '{"x":[2, 4]}',
    );
  });

  test.each([
    [{ filter: [], send: { deadband: 1 } }, 'one output for each reading'],
    [{ filter: [], fields: [{ field: 'a', filter: { type: 'max', since: 'day' } }] }, 'needs a timeZone'],
  ])('is never answered by the recipe %j', (recipe, words) => expect(() => answering({ recipe })).toThrow(words));

  test('has the time of its timestamp, or else that of the broker, whatever the unit', () => {
    const next = answering({ recipe: { filter: TOTAL, round: 6 }, timestampUnit: 's' });
    next('1');
    expect(next('1', START_MS + 10_000)).toBe('10');
    const other = answering({ recipe: { filter: TOTAL, round: 6, fields: 'v' }, timestampUnit: 's' });
    other('{"v":"1","timestamp":100}');
    expect(other('{"v":"1","timestamp":130}')).toBe('{"v":30,"timestamp":130}');
  });

  test('gives what the library gives', () => {
    const recipe = { filter: { type: 'smooth', time: 3 }, range: [-1e6, 1e6], sampleRate: 1 };
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.double({ noNaN: true, noDefaultInfinity: true }),
        fc.constantFrom(null, 'n/a', true),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(fc.constantFrom('a', 'é"', '__proto__', '0'), tie('value')),
      ),
    }));
    fc.assert(
      fc.property(fc.array(value, { maxLength: 5 }), (payloads) => {
        const [next, sensors] = [answering({ recipe }), createSensors(recipe, { onWarning: ignore })];
        for (const text of payloads.map((payload) => JSON.stringify(payload, null, 1))) {
          let wanted;
          try {
            wanted = JSON.parse(JSON.stringify(sensors.next('a', JSON.parse(text))));
          } catch {
            wanted = expect.objectContaining({ reason: 'unreadable' });
          }
          expect(JSON.parse(next(text))).toEqual(wanted);
        }
      }),
    );
  });
});

describe('a checkpoint', () => {
  const { streams } = JSON.parse(readFileSync(new URL('../fixtures/fleet-v1.json', import.meta.url), 'utf8'));
  const [[, , stored]] = streams.tustin_plant_state_0.messages;
  const open = (text) => decodeCheckpoint(Buffer.from(text), 'state', ignore);

  test('of version 1 opens, and again after it is stored anew', async () => {
    const { sequence, engine } = await open(await encodeCheckpoint(await open(stored)));
    expect(sequence).toBe(3);
    expect(engine.next('sensors.plug', { Meter: { Watts: [0, 0] } }, 1790036000).output.Meter.Watts).toEqual(
      [1, 3].map((kwh) => expect.closeTo(kwh, 12)),
    );
  });

  test.each([
    [stored.replace('"version":1', '"version":2'), 'later release'],
    [stored.replace('7200000', '7200001'), 'damaged'],
    [stored.slice(0, -5), 'cannot be read'],
  ])('that is spoilt is refused (%#)', (text, words) => expect(open(text)).rejects.toThrow(words));
});

test('shares are even and whole, and only a newcomer gains when it comes', () => {
  const member = fc.record({ held: fc.uniqueArray(fc.nat(11)), isLeaving: fc.boolean() });
  fc.assert(
    fc.property(fc.array(member, { maxLength: 14 }), (others) => {
      const members = [{ held: [] }, ...others].map((one, at) => ({ ...one, id: `w${at}` }));
      const shares = assignPartitions(members, 12);
      const sizes = [...shares.values()].map(({ length }) => length);
      expect([...shares.values()].flat().sort((a, b) => a - b)).toEqual([...Array(12).keys()]);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
      expect(Object.fromEntries(assignPartitions(members.toReversed(), 12))).toEqual(Object.fromEntries(shares));
      const settled = [...shares].map(([id, held]) => ({ id, held }));
      const later = assignPartitions([...settled, { id: 'new', held: [] }], 12);
      for (const { id, held } of settled) expect(held).toEqual(expect.arrayContaining(later.get(id)));
    }),
  );
});
