/** Lends one array again and again. New ones would pile up for tens of megabytes before they are collected. */
export function reusedArray(): (length: number) => Float64Array {
  let all = new Float64Array(0);
  return (length) => (all = all.length < length ? new Float64Array(length) : all).subarray(0, length);
}
