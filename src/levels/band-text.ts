import { numeric } from '../base/text.js';

/** Bands as people type them: `third`, or `8-13 alpha, 13-30, 1k-4k`. What is neither is left for the meter to refuse. */
export function bandsOfText(text: string): unknown {
  if (!/\d/.test(text)) return text.trim().toLowerCase();
  const hz = (edge: string): unknown => numeric(edge.replace(/k$/i, 'e3'));
  return text.split(/[,;]/).map((band) => {
    const [, low, high, name] = /^([\d.]+k?) ?(?:-|–|to) ?([\d.]+k?)(?: ?hz)?(?: (.+))?$/i.exec(band.trim()) ?? [];
    return low ? [hz(low), hz(high), ...(name ? [name] : [])] : band.trim();
  });
}
