import { preview } from '../../src/analysis/preview.js';
import { byId, type Dialog, element, addOptions, faultIn, inputFor, registerNode } from '../common/editor.js';
import type { Config } from '../common/node-red.js';
import { ChainForm } from './editor/chain-form.js';
import { PRESETS } from './editor/presets.js';
import { DEFAULT_FILTER, impliedTiming, parseSpec, readSettings, shortTitle } from './settings.js';

/** The editor's own colours, so that the plot follows its theme. */
const THEME = {
  background: 'none',
  text: 'var(--red-ui-primary-text-color)',
  grid: 'var(--red-ui-secondary-border-color)',
  main: '#3388dd',
  second: '#e08a2e',
  mask: '#d9534f',
};

function drawPreview(config: Config | undefined): void {
  const [plot, facts] = [byId('tustin-plot'), byId('tustin-facts')];
  // The last good plot stays, greyed, so that the form does not jump while a number is being typed.
  byId('tustin-preview').classList.toggle('tustin-stale', !config);
  if (!config || plot.clientWidth === 0) return;
  const { filter, sampleRate } = readSettings(config);
  const fault = faultIn(() => {
    const shown = preview(filter, sampleRate, plot.clientWidth, THEME);
    plot.replaceChildren(new DOMParser().parseFromString(shown.svg, 'image/svg+xml').documentElement);
    facts.replaceChildren(
      ...shown.facts.map(([name, value]) => element('span', {}, `${name} `, element('b', {}, value))),
      ...shown.warnings.map((warning) => element('div', {}, warning)),
    );
  });
  if (!fault) return;
  plot.replaceChildren();
  facts.replaceChildren('This filter can only be drawn for a given sample rate.');
}

function addTabs(refresh: () => void): void {
  const pages = { filter: 'Filter', messages: 'Messages', state: 'State' };
  const onchange = ({ id }: { id: string }): void => {
    for (const page of Object.keys(pages)) byId(`tustin-page-${page}`).hidden = id !== `tustin-tab-${page}`;
    queueMicrotask(refresh);
  };
  const tabs = RED.tabs.create({ id: 'tustin-tabs', onchange });
  for (const [page, label] of Object.entries(pages)) tabs.addTab({ id: `tustin-tab-${page}`, label });
}

function addPresets(chain: ChainForm): HTMLSelectElement {
  const select = byId<HTMLSelectElement>('tustin-preset');
  addOptions(select, [...PRESETS.map(({ label }) => label), ['', 'Custom']]);
  const [timing, rate] = [inputFor('timing'), inputFor('sampleRate')];
  let suggestion: { rate: string; timingBefore: string } | undefined;
  // Before the form hears of it, and sets this list back to match the spec.
  select.oninput = () => {
    const preset = PRESETS[select.selectedIndex];
    if (!preset) return;
    chain.spec = preset.filter;
    // A rate that an earlier preset suggested is taken back. One that the user gave stays.
    if (suggestion && timing.value === 'fixed' && rate.value === suggestion.rate)
      [timing.value, rate.value] = [suggestion.timingBefore, ''];
    if (!preset.sampleRate || timing.value === 'fixed') return;
    if (!rate.value) suggestion = { rate: (rate.value = String(preset.sampleRate)), timingBefore: timing.value };
    timing.value = 'fixed';
  };
  return select;
}

function open(node: Config, refresh: () => void): Dialog {
  const chain = new ChainForm(byId('tustin-chain'), refresh);
  if (faultIn(() => (chain.spec = parseSpec('filter', node.filter || DEFAULT_FILTER)))) chain.spec = {};
  byId('tustin-add').onclick = () => chain.add();
  const presets = addPresets(chain);
  addTabs(refresh);

  const stores = RED.settings.context?.stores ?? [];
  addOptions(inputFor('store'), [['', 'default'], ...new Set([...stores, node.store as string].filter(Boolean))]);
  inputFor('store').value = node.store as string;

  let latest: Config | undefined;
  let frame = 0;
  const plot = byId('tustin-plot');
  const redraw = (): void => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => (plot.isConnected ? drawPreview(latest) : resizes.disconnect()));
  };
  const resizes = new ResizeObserver(redraw);
  resizes.observe(plot);

  return {
    values: () => ({ filter: chain.spec }),
    placeOf: (fault) => (inputFor(fault.key) ? undefined : chain.placeOf(fault)),
    show(config) {
      const spec = JSON.stringify(chain.spec);
      presets.value = PRESETS.find(({ filter }) => JSON.stringify(filter) === spec)?.label ?? '';
      latest = config;
      redraw();
    },
  };
}

registerNode('tustin-filter', {
  paletteLabel: 'filter',
  icon: 'tustin-filter.svg',
  defaults: {
    name: '',
    filter: DEFAULT_FILTER,
    timing: 'arrival',
    sampleRate: '',
    timestampProperty: 'timestamp',
    between: 'linear',
    interval: '',
    property: 'payload',
    arrays: 'samples',
    fields: '',
    round: '',
    gaps: 'mark',
    start: 'steady',
    stateKey: 'topic',
    maxTopics: '',
    store: '',
    saveInterval: '',
  },
  implied: (node) => ({ timing: impliedTiming(node) }),
  properties: ['property', 'timestampProperty'],
  check: readSettings,
  label: ({ filter }) => shortTitle(filter),
  open,
});
