// Many numbers as one text: little-endian float64 in base 64. It is exact, holds NaN, and is many times quicker to
// write than a list in JSON.

/** Bytes in one call of `fromCharCode`, whose arguments go on the stack. As a multiple of 3, it needs no padding. */
const PIECE_BYTES = 3 * 4096;

export function pack(numbers: ArrayLike<number>): string {
  const bytes = new Uint8Array(new Float64Array(numbers).buffer);
  const pieces: string[] = [];
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    pieces.push(btoa(String.fromCharCode.apply(null, bytes.subarray(at, at + PIECE_BYTES) as unknown as number[])));
  return pieces.join('');
}

export function unpack(text: string): Float64Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Float64Array(bytes.buffer);
}
