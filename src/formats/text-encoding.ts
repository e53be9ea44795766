/** How a text file's bytes are to be read, as far as its start tells. */
export interface TextEncoding {
  /** `bytes` stands for UTF-8 and the one-byte code pages alike, which all agree on ASCII. */
  name: 'bytes' | 'utf16le' | 'utf16be';
  /** The byte-order mark, which may be empty. */
  mark: Buffer;
}

export function detectEncoding(head: Buffer): TextEncoding {
  const marks = { bytes: 'efbbbf', utf16le: 'fffe', utf16be: 'feff' } as const;
  for (const [name, hex] of Object.entries(marks) as [TextEncoding['name'], string][]) {
    if (head.toString('hex', 0, hex.length / 2) === hex) return { name, mark: Buffer.from(hex, 'hex') };
  }
  // With no mark, UTF-16 shows by the zero byte in every ASCII character.
  const sample = head.subarray(0, 256);
  const zerosAt = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  const isWide = Math.max(even, odd) > sample.length / 4 && Math.min(even, odd) < sample.length / 16;
  return { name: isWide ? (odd > even ? 'utf16le' : 'utf16be') : 'bytes', mark: Buffer.alloc(0) };
}

/** UTF-8 if the bytes are valid as that, and otherwise the code page of Windows in the West. */
export function decodeNarrow(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** A whole text file, however it was saved. */
export function decodeText(bytes: Buffer): string {
  const { name, mark } = detectEncoding(bytes);
  const body = bytes.subarray(mark.length);
  return name === 'bytes' ? decodeNarrow(body) : new TextDecoder(name.replace('16', '-16')).decode(body);
}
