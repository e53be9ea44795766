import { preview, type Preview, previewOn } from '../../../src/analysis/preview.js';
import type { Track } from '../../../src/sensors/reading-history.js';
import { asSpec, isStep } from '../../../src/sensors/steps/chain.js';
import { byId, element, faultIn, PLOT_THEME, svgElement } from '../../common/editor.js';
import type { Config } from '../../common/node-red.js';
import { readSettings } from '../settings.js';

/** The picture above the form: the user's own data through the filter, or else the filter's response. */
export class Picture {
  private readonly plot = byId('tustin-plot');
  private readonly facts = byId('tustin-facts');
  private readonly buttons = {
    data: byId<HTMLButtonElement>('tustin-show-data'),
    response: byId('tustin-show-response'),
  };
  private readonly resizes = new ResizeObserver(() => this.redraw());
  private config: Config | undefined;
  private track: Track | undefined;
  private wantsData = true;
  private frame = 0;

  constructor() {
    this.resizes.observe(this.plot);
    this.buttons.data.onclick = () => this.choose(true);
    this.buttons.response.onclick = () => this.choose(false);
  }

  /** @param config Absent while the settings are invalid. */
  showSettings(config: Config | undefined): void {
    this.config = config;
    this.redraw();
  }

  showTrack(track: Track | undefined): void {
    const changesNothing = !track === !this.track && !(track && this.wantsData);
    this.track = track;
    if (!changesNothing) this.redraw();
  }

  choose(wantsData: boolean): void {
    this.wantsData = wantsData;
    this.redraw();
  }

  private redraw(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => (this.plot.isConnected ? this.draw() : this.resizes.disconnect()));
  }

  private draw(): void {
    const { config, plot, buttons } = this;
    const track = this.wantsData ? this.track : undefined;
    buttons.data.disabled = !this.track;
    buttons.data.classList.toggle('selected', !!track);
    buttons.response.classList.toggle('selected', !track);
    byId('tustin-source').hidden = !track;
    byId('tustin-no-data').hidden = !!this.track;
    // The last good plot stays, greyed, so that the form does not jump while a number is being typed.
    byId('tustin-preview').classList.toggle('tustin-stale', !config);
    if (!config || plot.clientWidth === 0) return;
    const fault = faultIn(() => {
      const { recipe, timing } = readSettings(config);
      if (track) return this.put(previewOn(track, recipe, timing === 'fixed', plot.clientWidth, PLOT_THEME));
      if ([recipe.filter].flat().some(isStep) || recipe.entries.some(({ own }) => own?.filter))
        return this.say('A step such as a median has no frequency response. Your data shows what it does.');
      if (asSpec(recipe.filter) === recipe.filter)
        return this.put(preview(asSpec(recipe.filter), recipe.sampleRate, plot.clientWidth, PLOT_THEME));
      this.say('No filter: readings that the guards accept pass as they are.');
    });
    if (!fault) return;
    if (JSON.stringify(config).includes('${')) this.say('This filter can only be drawn once its variables are known.');
    else this.say(track ? fault.message : 'This filter can only be drawn for a given sample rate.');
  }

  private put({ svg, facts, warnings }: Preview): void {
    this.plot.replaceChildren(svgElement(svg));
    this.facts.replaceChildren(
      ...facts.map(([name, value]) => element('span', {}, `${name} `, element('b', {}, value))),
      ...warnings.map((warning) => element('div', {}, warning)),
    );
  }

  private say(text: string): void {
    this.plot.replaceChildren();
    this.facts.replaceChildren(text);
  }
}
