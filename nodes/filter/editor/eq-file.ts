import { readEqualizerApo } from '../../../src/design/equalizer-apo.js';
import type { Spec } from '../../../src/design/spec.js';
import { element, faultIn } from '../../common/editor.js';

/** Asks for an Equalizer APO file, and hands its chain to `use`. */
export function chooseEqFile(use: (spec: Spec) => void): void {
  const input = element('input', { type: 'file', accept: '.txt,text/plain' });
  // Unlike file.text(), this honours the byte-order mark of UTF-16.
  const reader = new FileReader();
  reader.onload = () => {
    const fault = faultIn(() => use(readEqualizerApo(reader.result as string)));
    if (fault) RED.notify(element('span', {}, `${input.files![0].name}: ${fault.message}`), 'error');
  };
  input.onchange = () => reader.readAsText(input.files![0]);
  input.click();
}
