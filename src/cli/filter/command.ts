import { type Command, InvalidArgumentError, Option } from 'commander';
import { TIME_UNITS } from '../../base/duration.js';
import { ENCODING_NAMES } from '../../formats/encodings.js';
import { DATE_ORDERS } from '../../formats/logs/dates.js';
import { ROW_ORDERS } from '../../formats/logs/options.js';
import { addFilterFlags } from '../filter-flags.js';
import { parseCount, parseList, parseRate } from '../values.js';
import { runBatch } from './batch.js';
import type { Flags } from './job.js';
import { addRecipeFlags } from './recipe-flags.js';

const EXAMPLES = `
Examples:
  tustin filter in.wav -o out.wav --highpass 80 --notch 50 --harmonics 3 --lowpass 4k --order 8
  tustin filter recordings/ -o clean/ --spec hum.json --zero-phase --encoding f32le
  tustin filter imu.csv -o smooth.csv --lowpass 5
  tustin filter history.csv -o clean.csv --by entity_id --spikes --smooth 10min
  arecord -t raw -f S16_LE -r 48000 | tustin filter - -o - --raw s16le --rate 48000 --highpass 100 | aplay -f S16_LE -r 48000`;

const oneOf = (flag: string, help: string, choices: readonly string[]): Option =>
  new Option(flag, help).choices(choices);

function parseEncoding(text: string): string {
  if ((ENCODING_NAMES as string[]).includes(text.toLowerCase())) return text.toLowerCase();
  throw new InvalidArgumentError(`Give one of ${ENCODING_NAMES.join(', ')}.`);
}

function parseDelimiter(text: string): string {
  const delimiter = { tab: '\t', '\\t': '\t', space: ' ' }[text] ?? text;
  if (/^[\t !#-/:-@[-`{-~]$/.test(delimiter)) return delimiter;
  throw new InvalidArgumentError('Give one sign, such as ";", or tab or space.');
}

export function addFilterCommand(program: Command): void {
  const command = program
    .command('filter')
    .description('filter WAV files, sensor logs (CSV and the like, JSON Lines) or raw samples')
    .argument('<input...>', 'files, folders or globs; - is standard input');
  const specOfFlags = addFilterFlags(command);
  command
    .requiredOption('-o, --output <path>', 'a file, or a folder for several; - is standard output')
    .option('-f, --force', 'replace outputs that exist')
    .addOption(new Option('--skip-existing', 'leave them alone, to resume a batch').conflicts('force'))
    .option('--zero-phase', 'filter forward and backward: no delay, and twice the dB')
    .addOption(
      oneOf('--start <how>', 'default: zero for audio, steady for logs', ['zero', 'steady']).conflicts('zeroPhase'),
    )
    .addOption(oneOf('--gaps <how>', 'what NaN or an empty cell does (default: mark)', ['mark', 'fill', 'error']))
    .option('-r, --rate <hz>', 'the sample rate of a log or of raw samples', parseRate)
    .option('--decimate <n>', 'lower the sample rate by this factor', parseCount)
    .option('-j, --jobs <n>', 'files at a time (default: one for each core)', parseCount)
    .option('--plot <path>', 'draw signal and spectrum, before and after: an .svg file, or a folder')
    .option('--dry-run', 'check every file and say what would be done')
    .option('--json', 'report on standard output, as JSON')
    .option('--quiet', 'report only warnings and errors')
    .optionsGroup('Audio:')
    .option(
      '--encoding <name>',
      "u8, s16le, s24le, s32le, f32le, f64le, alaw, mulaw (default: the input's)",
      parseEncoding,
    )
    .option('--dither', 'add triangular dither to integer output')
    .option('--raw <encoding>', 'the input has no header, and nor has the output unless it ends in .wav', parseEncoding)
    .option('--channels <n>', 'of raw samples (default 1)', parseCount);
  addRecipeFlags(command);
  command
    .optionsGroup('The layout of logs (found, if not given):')
    .option('--columns <list>', 'to filter: names, numbers or ranges, such as x,y or 2-9', parseList)
    .option('--by <columns>', 'that name the sensor, in a file with several', parseList)
    .option('--time <columns>', 'with the time; several if it is spread, as in 1-5')
    .addOption(oneOf('--time-unit <unit>', 'of a time that is a number', Object.keys(TIME_UNITS)))
    .addOption(oneOf('--date-order <order>', 'for dates such as 01/02/2024', DATE_ORDERS))
    .addOption(oneOf('--row-order <order>', 'of the rows in time', ROW_ORDERS))
    .option(
      '--missing-marker <text>',
      'further text or a number that means no reading; may be repeated',
      (text, earlier: string[] = []) => [...earlier, text.trim()],
    )
    .option('--names-line <n>', 'the line with the names; 0 for none', (text) => (text === '0' ? 0 : parseCount(text)))
    .option('--first-line <n>', 'of the data', parseCount)
    .option('--last-line <n>', 'of the data', parseCount)
    .option('--delimiter <sign>', 'between the fields', parseDelimiter)
    .addOption(oneOf('--decimal <mark>', 'of the numbers', ['point', 'comma']))
    .addHelpText('after', EXAMPLES)
    .action((inputs: string[], flags: Flags) => runBatch(inputs, specOfFlags(flags.zeroPhase ? 2 : 1), flags));
}
