import { isRecord } from '../../../src/base/fields.js';
import { byId, faultIn, inputFor } from '../../common/editor.js';
import type { Config } from '../../common/node-red.js';
import { readJson } from '../settings.js';
import { formatField, parseField } from './spec-rows.js';

/** How one key is spread over inputs, whose ids are tustin-KEY-0 and so on. "" stands for a key that is not set. */
interface Guard {
  toTexts(value: unknown): unknown[];
  toValue(texts: string[]): unknown;
}

const parse = (text: string, format?: 'list'): unknown => parseField({ label: '', format }, text);

const BOUNDS: Guard = {
  toTexts: (value) => [value].flat(),
  toValue: (texts) => (texts.join('').trim() === '' ? '' : texts.map((text) => parse(text) ?? null)),
};

const GUARDS: Record<string, Guard> = {
  range: BOUNDS,
  limit: BOUNDS,
  ignore: { toTexts: (value) => [value], toValue: ([text]) => parse(text, 'list') ?? '' },
  wrap: { toTexts: (value) => [value], toValue: ([text]) => parse(text) ?? '' },
  spikes: {
    toTexts: (value) => (isRecord(value) ? ['on', value.jump, value.confirm] : [value ? 'on' : '']),
    toValue([isOn, jump, confirm]) {
      const rule = JSON.parse(JSON.stringify({ jump: parse(jump), confirm: parse(confirm) })) as Config;
      return isOn ? (Object.keys(rule).length > 0 ? rule : true) : '';
    },
  },
};

const inputsOf = (key: string): HTMLInputElement[] => [
  ...document.querySelectorAll<HTMLInputElement>(`#dialog-form [id^="tustin-${key}-"]`),
];

/** The guards whose values are JSON. It changes only those that the user touches. */
export class GuardsForm {
  readonly values: Config = {};

  constructor(node: Config) {
    for (const [key, guard] of Object.entries(GUARDS)) {
      this.set(key, node[key]);
      for (const input of inputsOf(key)) {
        input.oninput = () => {
          this.values[key] = guard.toValue(inputsOf(key).map(({ value }) => value));
          this.showSpikeRows();
        };
      }
    }
  }

  get(key: string): unknown {
    return key === 'counter' ? inputFor(key).checked : this.values[key];
  }

  set(key: string, value: unknown): void {
    if (key === 'counter') return void (inputFor(key).checked = value === true);
    let shown = (this.values[key] = value);
    faultIn(() => (shown = readJson(key, value)));
    const texts = GUARDS[key].toTexts(shown);
    inputsOf(key).forEach((input, at) => (input.value = formatField(texts[at] ?? undefined)));
    this.showSpikeRows();
  }

  placeOf(key: string): Element | undefined {
    return Object.hasOwn(GUARDS, key) ? inputsOf(key)[0] : undefined;
  }

  private showSpikeRows(): void {
    byId('tustin-rows-of-spikes').hidden = inputsOf('spikes')[0].value === '';
  }
}
