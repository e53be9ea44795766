/** Not base64, since an AudioWorklet has no atob. Node's own decoder saves the command some milliseconds at its start. */
const fromHex = (hex: string): Uint8Array<ArrayBuffer> =>
  globalThis.Buffer?.from(hex, 'hex') ??
  new Uint8Array(hex.length / 2).map((_, at) => parseInt(hex.slice(2 * at, 2 * at + 2), 16));

export const PAGE_BYTES = 65536;

/** A function that gives one shared thing made from a WebAssembly module, or null where that cannot run. */
export function sharedInstance<Wrapper>(
  hex: string,
  wrap: (exports: WebAssembly.Exports) => Wrapper,
): () => Wrapper | null {
  let shared: Wrapper | null | undefined;
  const load = (): Wrapper | null => {
    try {
      return wrap(new WebAssembly.Instance(new WebAssembly.Module(fromHex(hex))).exports);
    } catch {
      // No WebAssembly, no SIMD, a content security policy, or no address space: each means the same to the caller.
      return null;
    }
  };
  return () => (shared === undefined ? (shared = load()) : shared);
}
