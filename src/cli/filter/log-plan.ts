// What is to run on a log, now that its timing is known.
import { list } from '../../base/text.js';
import { antiAliasSpec } from '../../cascade/decimator.js';
import { runnableSections } from '../../cascade/filter.js';
import { checkSettles } from '../../cascade/zero-phase.js';
import { designAt } from '../../design/design.js';
import type { Section } from '../../design/section.js';
import type { Spec } from '../../design/spec.js';
import { badLog } from '../../formats/logs/log-error.js';
import type { Log } from '../../formats/logs/log.js';
import type { Recipe } from '../../sensors/recipe.js';
import { hasType, runnableSpec } from '../../sensors/compiled-recipe.js';
import type { Job } from './job.js';

export interface LogPlan {
  /** For the engine. It has a sample rate unless the rows' times count. */
  recipe: Recipe;
  /** What runs forward and backward after it, for zero phase. */
  sos?: readonly Section[];
}

export function planLog({ timing, sensorNames }: Log, { recipe, flags }: Job): LogPlan {
  const { zeroPhase, decimate = 1, by, auto } = flags;
  const hasTotal = hasType(recipe.filter, 'total');
  // At a fixed rate, a signal goes straight from one reading to the next. Only the timed filter can hold it.
  const holds =
    (recipe.between ?? (hasTotal ? 'hold' : 'linear')) === 'hold' &&
    (hasTotal || hasType(recipe.filter, 'smooth') || hasType(recipe.filter, 'slope'));
  const sampleRate = holds && timing.startClock && !zeroPhase ? undefined : timing.sampleRate;
  const even = `To treat them as even, add --rate ${Number(timing.meanRate.toPrecision(4))}.`;
  if (decimate > 1 && !sampleRate && sensorNames.length > 1 && !hasTotal)
    throw badLog(`--decimate with --by needs one rate for all sensors. ${even}`);
  // Every row of a total has all of the rows before it in it, so nothing is lost.
  const antiAlias = decimate > 1 && !hasTotal && antiAliasSpec(decimate, 1, sampleRate ? undefined : timing.meanRate);
  const filter = antiAlias ? ([recipe.filter, antiAlias].flat() as Spec) : recipe.filter;
  if (!zeroPhase) return { recipe: { ...recipe, filter, sampleRate } };

  const obstacles = [
    ...(by ? ['--by'] : []),
    ...(auto ? ['--auto on a log'] : []),
    ...(['wrap', 'limit', 'timeout'] as const).flatMap((key) => (recipe[key] ? `--${key}` : [])),
  ];
  if (obstacles.length > 0) throw badLog(`--zero-phase cannot go with ${list(obstacles, 'or')}.`);
  if (!sampleRate) throw badLog(`--zero-phase needs evenly spaced rows, and these are not. ${even}`);
  const sos = runnableSections(designAt(runnableSpec(filter), sampleRate));
  checkSettles(sos);
  const gaps = recipe.gaps === 'error' ? 'error' : 'mark';
  return { recipe: { ...recipe, filter: [], sampleRate, gaps, round: undefined }, sos };
}
