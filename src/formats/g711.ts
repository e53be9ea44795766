// The companding laws of ITU-T G.711, between 8-bit codes and 16-bit values. A code is a sign, a 3-bit segment and a
// 4-bit step within the segment.

const MULAW_BIAS = 132;
const ALAW_MASK = 0x55;

const segmentOf = (magnitude: number): number => Math.max(0, 24 - Math.clz32(magnitude));

export function fromMulaw(code: number): number {
  const bits = ~code;
  const magnitude = ((((bits & 15) << 3) + MULAW_BIAS) << ((bits >> 4) & 7)) - MULAW_BIAS;
  return bits & 0x80 ? 0 - magnitude : magnitude;
}

export function toMulaw(value: number): number {
  const biased = Math.min(Math.abs(value) + MULAW_BIAS, 0x7fff);
  const segment = segmentOf(biased);
  return ~((value < 0 ? 0x80 : 0) | (segment << 4) | ((biased >> (segment + 3)) & 15)) & 0xff;
}

export function fromAlaw(code: number): number {
  const bits = code ^ ALAW_MASK;
  const segment = (bits >> 4) & 7;
  const step = ((bits & 15) << 4) + 8;
  const magnitude = segment === 0 ? step : (step + 256) << (segment - 1);
  return bits & 0x80 ? magnitude : -magnitude;
}

export function toAlaw(value: number): number {
  const magnitude = Math.min(Math.abs(value), 0x7fff);
  const segment = segmentOf(magnitude);
  return ((value < 0 ? 0 : 0x80) | (segment << 4) | ((magnitude >> (Math.max(segment, 1) + 3)) & 15)) ^ ALAW_MASK;
}
