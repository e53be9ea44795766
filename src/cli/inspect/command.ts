import type { Command } from 'commander';
import { addInputFlags } from '../input-flags.js';
import type { InspectFlags } from './inspect-file.js';
import { givenFlags } from './shell.js';

const EXAMPLES = `
Examples:
  tustin inspect interview.wav
  tustin inspect history.csv --by entity_id --plot findings.svg
  tustin filter recordings/ -o clean/ --auto --dry-run     (for many files)`;

export function addInspectCommand(program: Command): void {
  const command = program
    .command('inspect')
    .description('say what is wrong with an audio file or a sensor log, and suggest the filter')
    .argument('<input>', 'a file; - is standard input')
    .option('--json', 'report as JSON')
    .option('--plot <file>', 'draw signal and spectrum, with the findings marked, as .svg')
    .option('-f, --force', 'replace the plot if it exists');
  addInputFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(async (input: string, flags: InspectFlags) => {
      const { inspectFile } = await import('./inspect-file.js');
      await inspectFile(input, flags, givenFlags(command, ['json', 'plot', 'force']));
    });
}
