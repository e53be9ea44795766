import { CompiledRecipe } from '../../src/sensors/compiled-recipe.js';
import { KEY_STEPS } from '../../src/sensors/steps/index.js';
import { byId, type Dialog, addOptions, faultIn, inputFor, defineEditor } from '../common/editor.js';
import type { Config } from '../common/node-red.js';
import { ChainForm } from './editor/chain-form.js';
import { chooseEqFile } from './editor/eq-file.js';
import { addResults, hasResults, removeResults, showFields } from './editor/fields-input.js';
import { GuardsForm } from './editor/guards-form.js';
import { Picture } from './editor/picture.js';
import { type Preset, PRESETS } from './editor/presets.js';
import { RecentFeed } from './editor/recent-feed.js';
import { suggest } from './editor/suggestion.js';
import { implied, readFilter, readSettings, shortTitle } from './settings.js';

function addTabs(refresh: () => void): void {
  const pages = { filter: 'Filter', guards: 'Guards', messages: 'Messages', state: 'State' };
  const onchange = ({ id }: { id: string }): void => {
    for (const page of Object.keys(pages)) byId(`tustin-page-${page}`).hidden = id !== `tustin-tab-${page}`;
    byId('tustin-preview').hidden = !/filter|guards/.test(id);
    queueMicrotask(refresh);
  };
  const tabs = RED.tabs.create({ id: 'tustin-tabs', onchange });
  for (const [page, label] of Object.entries(pages)) tabs.addTab({ id: `tustin-tab-${page}`, label });
}

function presetOf(chain: ChainForm, guards: GuardsForm): Preset | undefined {
  const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);
  const { spec } = chain;
  const fits = ({ filter, guards: wanted = {}, results }: Preset): boolean =>
    isSame(filter, spec) &&
    Object.entries(wanted).every(([key, value]) => isSame(guards.values[key], value)) &&
    (!results || hasResults(results));
  return PRESETS.find(fits);
}

function addPresets(chain: ChainForm, guards: GuardsForm): HTMLSelectElement {
  const select = byId<HTMLSelectElement>('tustin-preset');
  addOptions(select, [...PRESETS.map(({ label }) => label), ['', 'Custom']]);
  const [timing, rate] = [inputFor('timing'), inputFor('sampleRate')];
  let earlier = presetOf(chain, guards);
  let suggestion: { rate: string; timingBefore: string } | undefined;
  // Before the form hears of it, and sets this list back to match the spec.
  select.oninput = () => {
    const preset = PRESETS[select.selectedIndex];
    if (!preset) return;
    // The guards of a purpose go with it, also if its time has been edited. Those that the user added stay.
    for (const key of Object.keys(earlier?.guards ?? {})) guards.set(key, '');
    for (const [key, value] of Object.entries(preset.guards ?? {})) guards.set(key, value);
    if (earlier?.results && hasResults(earlier.results)) removeResults();
    if (preset.results) addResults(preset.results);
    earlier = preset;
    byId('tustin-why').hidden = true;
    chain.spec = preset.filter;
    // So that a total holds its readings.
    if (inputFor('between').value === 'linear') inputFor('between').value = '';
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
  // Text that only the runtime can read, such as "${FILTER}", stays until a filter is put in its place.
  const isOpaque = !!faultIn(() => (chain.spec = readFilter('filter', node.filter || implied(node).filter)));
  const filter = (): unknown => (isOpaque && JSON.stringify(chain.spec) === '[]' ? node.filter : chain.spec);
  const guards = new GuardsForm(node);
  showFields(node.fields);
  byId('tustin-add').onclick = () => chain.add();
  byId('tustin-import').onclick = () =>
    chooseEqFile((spec) => {
      chain.spec = spec;
      refresh();
    });
  const presets = addPresets(chain, guards);
  addTabs(refresh);

  const stores = RED.settings.context?.stores ?? [];
  addOptions(inputFor('store'), [['', 'default'], ...new Set([...stores, node.store as string].filter(Boolean))]);
  inputFor('store').value = node.store as string;

  const picture = new Picture(node);
  const feed: RecentFeed = new RecentFeed(node.id as string, byId('tustin-source'), () => picture.showData(feed));
  byId('tustin-suggest').onclick = () => {
    suggest(feed.track, chain, guards);
    picture.choose(true);
    refresh();
  };

  return {
    values: () => ({ ...guards.values, filter: filter() }),
    placeOf: (fault) => (inputFor(fault.key) ? undefined : (guards.placeOf(fault.key) ?? chain.placeOf(fault))),
    show(config) {
      presets.value = presetOf(chain, guards)?.label ?? '';
      byId('tustin-row-of-zone').hidden =
        !/"since"/.test(JSON.stringify(chain.spec) + inputFor('fields').value) && !inputFor('timeZone').value;
      picture.showSettings(config);
    },
  };
}

export default defineEditor({
  paletteLabel: 'smooth / filter sensor noise, spikes; average, mean, median, lowpass, energy, kWh',
  icon: 'tustin-filter.svg',
  defaults: {
    name: '',
    filter: PRESETS[0].filter,
    timing: 'arrival',
    sampleRate: '',
    timestampProperty: 'timestamp',
    timestampUnit: 'ms',
    between: '',
    interval: '',
    property: 'payload',
    arrays: 'samples',
    fields: '',
    gaps: 'mark',
    missing: 'skip',
    ...Object.fromEntries(Object.keys(KEY_STEPS).map((key) => [key, ''])),
    counter: false,
    send: '',
    timeZone: '',
    timeout: '',
    start: 'steady',
    stateKey: 'topic',
    maxTopics: '',
    store: '',
    saveInterval: '',
  },
  implied,
  properties: ['property', 'timestampProperty'],
  check(config) {
    const { recipe, timing } = readSettings(config);
    return new CompiledRecipe(recipe, timing === 'fixed' ? 'steady' : 'timed');
  },
  label: ({ filter }) => shortTitle(filter),
  open,
});
