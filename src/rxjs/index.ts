export type { Block } from '../formats/block.js';
export { decimate } from './decimate.js';
export { iir, type IirOptions } from './iir.js';
export { iirTimed } from './iir-timed.js';
export type { Signal } from './shapes.js';
