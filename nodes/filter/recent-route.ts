import type { RecentHistories } from '../../src/sensors/recent-histories.js';
import type { Node, Red } from '../common/node-red.js';
import { type Recent, recentPath } from './recent.js';

/** The histories of the nodes that are running. */
export const runningHistories = new Map<Node, RecentHistories>();

/** A subflow may have any number of instances. */
const MOST_SOURCES = 256;

function recentOf(id: string, wanted: Record<string, unknown>): Recent {
  const running = [...runningHistories].filter(([node]) => node.id === id || node._alias === id);
  const seen = new Map(running.flatMap(([, recent]) => recent.fields.list()).map((field) => [field.name, field]));
  const fields = seen.size > 0 ? [...seen.values()] : undefined;
  const all = running
    .flatMap(([node, recent]) =>
      recent
        .histories()
        .flatMap(([topic, history]) =>
          history.names().map((field) => ({ history, source: { node: node.id, topic, field } })),
        ),
    )
    .slice(0, MOST_SOURCES);
  if (all.length === 0) return { sources: [], fields };
  const { history, source } =
    all.find((one) => Object.entries(one.source).every(([key, value]) => wanted[key] === value)) ?? all[0];
  const { values, timesMs, sampleRate } = history.track(source.field);
  return {
    sources: all.map((one) => one.source),
    fields,
    track: { source, values: [...values], timesMs: timesMs && [...timesMs], sampleRate },
  };
}

export function addRecentRoute(red: Red): void {
  red.httpAdmin.get(`/${recentPath(':id')}`, red.auth.needsPermission('tustin-filter.read'), (request, response) =>
    response.set('Cache-Control', 'no-store').json(recentOf(request.params.id, request.query)),
  );
}
