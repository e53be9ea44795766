import { type Command, Option } from 'commander';
import { bandsOfText } from '../../levels/band-text.js';
import { MEASURES } from '../../levels/measures.js';
import { addFilterFlags } from '../filter-flags.js';
import { addInputFlags, oneOf } from '../input-flags.js';
import { parseDuration, parseNumber } from '../values.js';
import type { LevelFlags } from './measure.js';

const EXAMPLES = `
Examples:
  tustin level street.wav --weighting A --fit --db
  tustin level recordings/ --bands third --db --csv > thirds.csv
  tustin level pump.csv --bands 10-1000 --every 10s --plot pump.svg`;

export function addLevelCommand(program: Command): void {
  const command = program
    .command('level')
    .description('measure WAV files, sensor logs or raw samples: RMS, peak or dB, over time or in bands')
    .argument('<input...>', 'files, folders or globs; - is standard input')
    .option('--bands <bands>', 'octave, third, or in Hz such as 8-13,13-30', bandsOfText)
    .addOption(oneOf('--measure <what>', 'default: rms; fast and slow give the greatest level', MEASURES))
    .option('--every <time>', 'the length of a period (default 1s)', parseDuration)
    .option('--db', 'in decibels')
    .addOption(
      new Option('--reference <value>', 'what 0 dB is (default 1, full scale)')
        .argParser(parseNumber)
        .implies({ db: true }),
    )
    .addOption(oneOf('--start <how>', 'default: zero for audio, steady for logs', ['zero', 'steady']))
    .option('--summary', 'only the level of each whole file')
    .addOption(new Option('--csv', 'one row for each level').conflicts('json'))
    .option('--json', 'report as JSON')
    .option('--plot <path>', 'draw level against time, or bars for bands: an .svg file, or a folder')
    .option('-f, --force', 'replace plots that exist');
  const specOfFlags = addFilterFlags(command);
  addInputFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(async (inputs: string[], flags: LevelFlags) => {
      await (await import('./measure.js')).measureFiles(inputs, specOfFlags(), flags);
    });
}
