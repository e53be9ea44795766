// Filters for single channels of audio.
import { describe, expect, test } from 'vitest';
import { sandbox } from '../support/command.js';
import { channelOf, expectClose, expectSameBits, noise, plainFilter } from '../support/signals.js';
import { floatWav, pcm16Wav, samplesOf } from '../support/wav.js';

const MEAN_OF_TWO = [[0.5, 0.5, 0, 1, 0, 0]];
const SPEC = JSON.stringify({ type: 'digital', sos: MEAN_OF_TWO });
const gain = (factor) => ({ type: 'analog', gain: factor });

/** What each channel of a constant 1 becomes. */
function gainsOf(flags, { channels = 2, mask, eq = '' } = {}) {
  const box = sandbox({ 'in.wav': floatWav(Array(20 * channels).fill(1), { channels, mask }), 'eq.txt': eq });
  const { status, stderr } = box.run(['filter', 'in.wav', '-o', 'out.wav', ...[flags].flat()]);
  const gains = status === 0 ? [...samplesOf(box.read('out.wav')).slice(-channels)] : undefined;
  return { status, stderr, gains: gains?.map((value) => Number(value.toFixed(9))) };
}

describe('--columns', () => {
  test('filters a channel, over several blocks, and copies the others', () => {
    const input = noise(3 * 200_000);
    const box = sandbox({ 'in.wav': floatWav(input, { channels: 3 }) });
    const { stderr } = box.run(`filter in.wav -o out.wav --columns 2 --spec ${SPEC}`);
    const output = samplesOf(box.read('out.wav'));
    expectClose(channelOf(output, 1, 3), plainFilter(MEAN_OF_TWO, channelOf(input, 1, 3)), 1e-15);
    for (const channel of [0, 2]) expectSameBits(channelOf(output, channel, 3), channelOf(input, channel, 3));
    expect(stderr).toContain('3 channels (only channel 2 filtered)');
  });

  test.each(['--dither', '--zero-phase'])('with %s, the other channel keeps its bits', (flag) => {
    const input = Int16Array.from(noise(80_000), (value) => 9000 * value);
    const box = sandbox({ 'both.wav': pcm16Wav(input, { channels: 2 }), 'left.wav': pcm16Wav(channelOf(input, 0, 2)) });
    box.run(`filter both.wav -o out.wav --columns L --lowpass 500 ${flag}`);
    box.run(`filter left.wav -o alone.wav --lowpass 500 ${flag}`);
    const output = samplesOf(box.read('out.wav'), Int16Array);
    expectSameBits(channelOf(output, 1, 2), channelOf(input, 1, 2));
    expectSameBits(channelOf(output, 0, 2), samplesOf(box.read('alone.wav'), Int16Array));
  });

  test.each([
    ['1,3', {}, [10, 1, 10, 1, 1, 1]],
    ['2-4', {}, [1, 10, 10, 10, 1, 1]],
    ['right,LFE', {}, [1, 10, 1, 10, 1, 1]],
    ['SL', {}, [1, 1, 1, 1, 10, 1]],
    ['SL', { mask: 0x633 }, [1, 1, 1, 1, 10, 1]],
    ['RL', { mask: 0x633 }, [1, 1, 10, 1, 1, 1]],
  ])('%s of six channels with %j', (names, format, wanted) => {
    expect(gainsOf(['--columns', names, '--gain', '20'], { channels: 6, ...format }).gains).toEqual(wanted);
  });

  test.each(['3', '0', '1,x', 'C', '2-3', 'Lft'])('%s is refused for stereo', (names) => {
    const { status, stderr } = gainsOf(['--columns', names, '--gain', '20']);
    expect([status, stderr]).toEqual([1, expect.stringContaining('is not among its 2 channels')]);
  });

  test('in a batch with logs, the names of their columns choose no channel, and a warning says so', () => {
    const box = sandbox({ 'in/a.wav': floatWav([1, 1], { channels: 2 }), 'in/b.csv': 't,x\n0.1,1\n0.2,2\n' });
    expect(box.run('filter in -o out --columns x --gain 20').stderr).toContain('a.wav: "x" names no channel');
    expect([...samplesOf(box.read('out/a.wav'))]).toEqual([10, 10]);
    expect(box.run('level in --columns x').status).toBe(0);
  });

  test('given once for each filter, it warns that the lists add up', () => {
    const { gains, stderr } = gainsOf('--columns L --gain 20 --columns R --gain 20'.split(' '));
    expect([gains, stderr]).toEqual([[100, 100], expect.stringContaining('--recipe with fields')]);
  });

  test('level and inspect take only those channels too', () => {
    const box = sandbox({ 'in.wav': floatWav(Array(8000).fill([0.5, 0.25]).flat(), { channels: 2 }) });
    expect(box.run('level in.wav --columns 2 --csv --summary').stdout).toMatch(/level\nin.wav,1,channel 2,all,0.25\n$/);
    const { inspected } = JSON.parse(box.run('inspect in.wav --columns R --json').stdout);
    expect(inspected.map(({ name }) => name)).toEqual(['channel 2']);
  });
});

describe("a recipe's fields", () => {
  const withRecipe = (recipe) => gainsOf(['--recipe', JSON.stringify(recipe)], { channels: 3 });

  test.each([
    [{ fields: [{ field: '[0]', filter: gain(2) }] }, [2, 1, 1]],
    [{ filter: gain(3), fields: [{ field: '[0]', filter: gain(2) }, '[2]'] }, [2, 1, 3]],
    [
      {
        fields: [
          { field: '[*]', filter: gain(5) },
          { field: '[1]', filter: gain(2) },
        ],
      },
      [5, 2, 5],
    ],
    [{ fields: [{ filter: gain(4) }] }, [4, 4, 4]],
  ])('%j', (recipe, wanted) => expect(withRecipe(recipe).gains).toEqual(wanted));

  test('a filter of null leaves the bits of its channel, even with --dither', () => {
    const input = Int16Array.from(noise(2000), (value) => 9000 * value);
    const box = sandbox({ 'in.wav': pcm16Wav(input, { channels: 2 }) });
    const recipe = JSON.stringify({ filter: gain(0.5), fields: ['[0]', { field: '[1]', filter: null }] });
    expect(box.run(`filter in.wav -o out.wav --dither --recipe ${recipe}`).stderr).toContain('only channel 1');
    expectSameBits(channelOf(samplesOf(box.read('out.wav'), Int16Array), 1, 2), channelOf(input, 1, 2));
  });

  describe('--columns picks among them', () => {
    const recipeFor = (...names) =>
      JSON.stringify({ fields: names.map((field, at) => ({ field, filter: gain(at + 2) })) });

    test('in audio', () => {
      const picking = (name) => gainsOf(['--recipe', recipeFor('[0]', '[1]'), '--columns', name], { channels: 3 });
      expect(picking('2')).toMatchObject({ gains: [1, 3, 1], stderr: expect.not.stringContaining('warning') });
      expect(picking('3')).toMatchObject({
        gains: [1, 1, 1],
        stderr: expect.stringContaining('no filter for channel 3'),
      });
    });

    test.each([
      ['a.csv', 'time,a,b,c\n0.1,5,5,5\n0.2,5,5,5\n', '0.2,5,15,5'],
      ['a.jsonl', '{"time":0.1,"a":5,"b":5,"c":5}\n{"time":0.2,"a":5,"b":5,"c":5}\n', '"a":5,"b":15,"c":5'],
    ])('in %s', (name, text, wanted) => {
      const box = sandbox({ [name]: text });
      const picking = (column) => box.run(`filter ${name} -o - --recipe ${recipeFor('a', 'b')} --columns ${column}`);
      expect(picking('b').stdout).toContain(wanted);
      expect(picking('c').stderr).toContain('no filter for "c"');
    });
  });

  test.each([
    [{ field: '[3]', filter: gain(2) }, 'count from 0'],
    [{ field: '[0]', spikes: true }, '--spikes is for logs'],
    [{ field: '[0]', as: 'low', filter: gain(2) }, 'no place'],
  ])('%j is refused', (entry, words) => {
    const { status, stderr } = withRecipe({ fields: [entry] });
    expect([status, stderr]).toEqual([1, expect.stringContaining(words)]);
  });
});

describe('Channel lines of Equalizer APO', () => {
  const withEq = (eq, format, ...flags) => gainsOf(['--spec', 'eq.txt', ...flags], { eq, ...format });

  test.each([
    ['Preamp: -20 dB\nChannel: L\nPreamp: 40 dB\nChannel: R\nPreamp: -20 dB\n', 2, [10, 0.01]],
    ['Channel: 2\nPreamp: 20 dB\nChannel: r\nPreamp: 20 dB\nChannel: all\nPreamp: 20 dB', 2, [10, 1000]],
    ['Channel: L R\nPreamp: 20 dB\nChannel: SUB\nPreamp: -20 dB', 6, [10, 10, 1, 0.1, 1, 1]],
  ])('%j', (eq, channels, wanted) => expect(withEq(eq, { channels }).gains).toEqual(wanted));

  test('other filters on the command line are for all speakers', () => {
    expect(withEq('Channel: L\nPreamp: 20 dB', {}, '--gain', '20').gains).toEqual([100, 10]);
  });

  test('each speaker may have as many filters as a chain', () => {
    const lines = 'Preamp: 0.5 dB\n'.repeat(40);
    expect(withEq(`Channel: L\n${lines}Channel: R\n${lines}`).gains).toEqual([10, 10]);
  });

  test('speakers that the file lacks get a warning, or an error if it has none of them', () => {
    const eq = 'Channel: L\nPreamp: 20 dB\nChannel: LFE\nPreamp: 40 dB';
    expect(withEq(eq)).toMatchObject({ gains: [10, 1], stderr: expect.stringMatching(/warning: .*"LFE"/) });
    expect(withEq(eq, { channels: 1 })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no such channel'),
    });
  });

  test('a log refuses them', () => {
    const box = sandbox({ 'a.csv': 't,x\n0.1,1\n0.2,2\n', 'eq.txt': 'Channel: L\nPreamp: 6 dB' });
    expect(box.run('filter a.csv -o - --spec eq.txt')).toMatchObject({ status: 1, stdout: '' });
  });
});
