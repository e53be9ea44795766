// A flag for each key of a recipe.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { isRecord } from '../../base/fields.js';
import type { Spec } from '../../design/spec.js';
import { readRecipe, type Recipe, RECIPE_KEYS } from '../../sensors/recipe.js';
import { UsageError } from '../failure.js';
import { readJsonArgument } from '../spec-argument.js';
import { parseDuration, parseList, parseNumber } from '../values.js';
import type { Flags } from './job.js';

/** "-40,80", "0," or "[0, null]". */
const parseNumbers = (text: string): (number | null)[] =>
  text
    .replace(/^\s*\[(.*)\]\s*$/, '$1')
    .split(/[,:]/)
    .map((one) => (/^\s*(null)?\s*$/.test(one) ? null : parseNumber(one)));

function parseSpikes(text: string): unknown {
  if (/^(true|false|\{)/.test(text)) return text.startsWith('{') ? readJsonArgument('--spikes', text) : text === 'true';
  const [jump, confirm, extra] = parseNumbers(text);
  if (extra !== undefined) throw new InvalidArgumentError('Give the jump, and after a comma how many confirm a step.');
  return { jump: jump ?? undefined, confirm };
}

/** The value of --spikes is optional, and the name of a file must not be taken for it. */
export const withPlainSpikes = (args: readonly string[]): string[] =>
  args.map((arg, at) =>
    arg === '--spikes' && !/^(\{|[\d.,e]+$|true$|false$)/.test(args[at + 1] ?? '') ? '--spikes=true' : arg,
  );

export function addRecipeFlags(command: Command): void {
  command
    .optionsGroup('Readings in logs (the keys of a recipe):')
    .option('--recipe <json|file>', 'all of these and the filter at once; a flag overrides its key', (text) =>
      readJsonArgument('--recipe', text),
    )
    .option(
      '--spikes [jump[,confirm]]',
      'reject jumps that the recent readings do not explain, or larger ones than this',
      parseSpikes,
    )
    .option('--range <low,high>', 'reject readings outside; either end may be empty', parseNumbers)
    .option('--ignore <values>', 'reject these, such as 85,-127', parseNumbers)
    .option('--wrap <turn|low,high>', 'the values are angles: 360, or -180,180', (text) =>
      /[,:]/.test(text) ? parseNumbers(text) : parseNumber(text),
    )
    .option('--counter', 'the reading only rises, so take its resets out')
    .option('--limit <low,high>', 'keep the output inside', parseNumbers)
    .addOption(
      new Option('--missing <how>', 'a cell with no value is no reading, or an error (default: see --gaps)').choices([
        'skip',
        'error',
      ]),
    )
    .option('--timeout <time>', 'how long a reading holds, such as 15min', parseDuration)
    .addOption(
      new Option('--between <how>', 'the signal between uneven rows (default: linear; hold for --total)').choices([
        'linear',
        'hold',
      ]),
    )
    .option('--round <decimals>', 'of the results', parseNumber)
    .option('--fields <list>', 'the same as --columns; for JSON Lines, paths such as Meter.Watts[0]', parseList)
    .addOption(
      new Option('--arrays <how>', 'a line of JSON that is a list has channels').choices(['samples', 'channels']),
    );
}

/** The recipe that --recipe and the flags make together. Filters that flags give come after its own. */
export function recipeOf(spec: Spec | undefined, flags: Flags): Recipe {
  const base = flags.recipe ?? {};
  if (!isRecord(base))
    throw new UsageError(
      '--recipe takes an object, such as { "filter": [], "spikes": true }. For a filter alone, use --spec.',
    );
  if ('type' in base)
    throw new UsageError('--recipe has the keys of a filter. Put them under "filter", or use --spec.');
  const given: Record<string, unknown> = {
    ...flags,
    sampleRate: flags.rate,
    fields: flags.columns || flags.fields ? [...(flags.columns ?? []), ...(flags.fields ?? [])] : undefined,
    filter: spec && 'filter' in base ? [base.filter, spec].flat() : (spec ?? base.filter ?? []),
  };
  const recipe = {
    ...base,
    ...Object.fromEntries(RECIPE_KEYS.flatMap((key) => (given[key] === undefined ? [] : [[key, given[key]]]))),
  };
  readRecipe(recipe);
  return recipe as unknown as Recipe;
}

/** The keys that are set and that say nothing about audio. */
export const keysForLogs = (recipe: Recipe): string[] =>
  (['range', 'ignore', 'spikes', 'wrap', 'counter', 'limit', 'timeout', 'round'] as const).filter(
    (key) => recipe[key] !== undefined && recipe[key] !== false,
  );
