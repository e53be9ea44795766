// What is to run on a log, now that its timing is known.
import { quote } from '../../base/error.js';
import { list } from '../../base/text.js';
import { antiAliasSpec } from '../../cascade/decimator.js';
import { runnableSections } from '../../cascade/filter.js';
import { checkSettles } from '../../cascade/zero-phase.js';
import { designAt } from '../../design/design.js';
import type { Section } from '../../design/section.js';
import { badLog } from '../../formats/logs/log-error.js';
import type { Log } from '../../formats/logs/log.js';
import type { Timing } from '../../formats/logs/timing.js';
import { CompiledRecipe } from '../../sensors/compiled-recipe.js';
import { readRecipe, type Recipe } from '../../sensors/recipe.js';
import { hasType } from '../../sensors/steps/cascade.js';
import { asSpec, isStep } from '../../sensors/steps/chain.js';
import type { Chain } from '../../sensors/steps/index.js';
import type { Job } from './job.js';

export interface LogPlan {
  /** For the engine. It has a sample rate unless the rows' times count. */
  recipe: Recipe;
  /** The time of the oldest row since 1970, if the calendar matters. */
  originMs?: number;
  /** What runs forward and backward after it, for zero phase. */
  sos?: readonly Section[];
}

/** Where a log's rows lie in the calendar. Dates with no zone are taken as they are written, which is as UTC. */
function placeInCalendar(
  { start }: Timing,
  { timeZone }: Recipe,
  warnings: string[],
): { originMs: number; timeZone?: string } {
  if (!start)
    throw badLog('since needs the date of each row, and this log has none. If a column has it, name that with --time.');
  if (!start.hasZone && timeZone && timeZone !== 'UTC')
    warnings.push(
      `The dates have no zone, so periods follow them as they are written, and ${quote(timeZone)} is not used.`,
    );
  return { originMs: 1000 * start.seconds, timeZone: start.hasZone ? timeZone : 'UTC' };
}

export function planLog({ timing, sensorNames }: Log, job: Job, warnings: string[]): LogPlan {
  const { zeroPhase, decimate = 1, by, auto } = job.flags;
  const parsed = readRecipe(job.recipe);
  const { needsTimes, needsDates } = new CompiledRecipe(parsed, 'any').checked;
  const calendar = needsDates ? placeInCalendar(timing, job.recipe, warnings) : undefined;
  const recipe = { ...job.recipe, timeZone: calendar?.timeZone };
  const sampleRate = needsTimes && timing.startClock && !zeroPhase ? undefined : timing.sampleRate;
  const even = `To treat them as even, add --rate ${Number(timing.meanRate.toPrecision(4))}.`;
  const chain = [recipe.filter].flat();
  const last = chain.at(-1)!;
  // Each row of a total, or of a window over time, already stands for the rows before it. A switch must stay 0 or 1.
  const isSummary =
    hasType(chain, 'total') || hasType(last, 'threshold') || (isStep(last) && ('time' in last || 'since' in last));
  const hasOwnSettings = parsed.entries.some(({ own }) => own);
  if (decimate > 1 && (hasOwnSettings || recipe.send))
    throw badLog(`--decimate cannot go with ${recipe.send ? 'send' : 'fields that have settings of their own'}.`);
  if (decimate > 1 && !sampleRate && sensorNames.length > 1 && !isSummary)
    throw badLog(`--decimate with --by needs one rate for all sensors. ${even}`);
  const antiAlias = decimate > 1 && !isSummary && antiAliasSpec(decimate, 1, sampleRate ? undefined : timing.meanRate);
  const filter = antiAlias ? ([recipe.filter, antiAlias].flat() as Chain) : recipe.filter;
  if (!zeroPhase) return { recipe: { ...recipe, filter, sampleRate }, originMs: calendar?.originMs };

  const obstacles = [
    ...(by ? ['--by'] : []),
    ...(auto ? ['--auto on a log'] : []),
    ...(['wrap', 'limit', 'timeout'] as const).flatMap((key) => (recipe[key] ? `--${key}` : [])),
    ...chain.filter(isStep).map(({ type }) => `the ${type} step`),
    ...(recipe.send ? ['send'] : []),
    ...(hasOwnSettings ? ['fields that have settings of their own'] : []),
  ];
  if (obstacles.length > 0) throw badLog(`--zero-phase cannot go with ${list(obstacles, 'or')}.`);
  if (!sampleRate) throw badLog(`--zero-phase needs evenly spaced rows, and these are not. ${even}`);
  const sos = runnableSections(designAt(asSpec(filter), sampleRate));
  checkSettles(sos);
  const gaps = recipe.gaps === 'error' ? 'error' : 'mark';
  return { recipe: { ...recipe, filter: [], sampleRate, gaps, round: undefined }, sos };
}
