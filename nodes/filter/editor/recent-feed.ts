import type { Track } from '../../../src/sensors/reading-history.js';
import { addOptions } from '../../common/editor.js';
import { type Recent, recentPath, type Source } from '../recent.js';

const POLL_MS = 2000;

/** Seconds of audio are fetched once. */
const MOST_POLLED_VALUES = 10_000;

/** Fetches what the deployed node has seen, for as long as the list of its topics is on the page. */
export class RecentFeed {
  track: Track | undefined;
  fields: Recent['fields'];
  private source: Source | undefined;
  private listed = '';
  private timer = 0;
  private requests = 0;

  constructor(
    private readonly nodeId: string,
    private readonly list: HTMLSelectElement,
    private readonly onData: () => void,
  ) {
    list.onchange = () => {
      this.source = JSON.parse(list.value) as Source;
      this.fetch();
    };
    this.fetch();
  }

  private fetch(): void {
    clearTimeout(this.timer);
    const request = ++this.requests;
    // Node-RED's jQuery adds the admin root and the user's token.
    $.getJSON(recentPath(encodeURIComponent(this.nodeId)), this.source ?? {}, (recent) => {
      if (request !== this.requests || !this.list.isConnected) return;
      this.take(recent as Recent);
      if ((this.track?.values.length ?? 0) <= MOST_POLLED_VALUES)
        this.timer = window.setTimeout(() => this.list.isConnected && this.fetch(), POLL_MS);
    });
  }

  private take({ sources, fields, track }: Recent): void {
    const { list } = this;
    this.fields = fields;
    // Replacing the options would close the list while it is open.
    if (this.listed !== (this.listed = JSON.stringify(sources))) {
      const nodes = [...new Set(sources.map(({ node }) => node))];
      const labelOf = ({ node, topic, field }: Source): string =>
        [nodes.length > 1 && `instance ${nodes.indexOf(node) + 1}`, topic, field].filter(Boolean).join(' › ') ||
        'no topic';
      list.replaceChildren();
      addOptions(
        list,
        sources.map((source) => [JSON.stringify(source), labelOf(source)]),
      );
    }
    list.value = JSON.stringify((this.source = track?.source));
    this.track = track && {
      field: track.source.field,
      values: Float64Array.from(track.values, (value) => value ?? NaN),
      timesMs: track.timesMs && Float64Array.from(track.timesMs),
      sampleRate: track.sampleRate,
    };
    this.onData();
  }
}
