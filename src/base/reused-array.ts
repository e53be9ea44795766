export type NumberArray = Float64Array | Uint8Array;

/** Returns the same memory at each call. New arrays would pile up for tens of megabytes before they are collected. */
export function reusedArray<Values extends NumberArray>(
  Type: new (length: number) => Values,
): (length: number) => Values {
  let all = new Type(0);
  return (length) => (all = all.length < length ? new Type(length) : all).subarray(0, length) as Values;
}
