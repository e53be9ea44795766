/** A function that gives one shared thing made from a WebAssembly module, or null where that cannot run. */
export function sharedInstance<Wrapper>(
  hex: string,
  wrap: (exports: WebAssembly.Exports) => Wrapper,
): () => Wrapper | null {
  let shared: Wrapper | null | undefined;
  const load = (): Wrapper | null => {
    try {
      // Not base64, since an AudioWorklet has no atob.
      const words = new DataView(new ArrayBuffer(4 * Math.ceil(hex.length / 8)));
      for (let at = 0; at < hex.length; at += 8)
        words.setUint32(at / 2, parseInt(hex.slice(at, at + 8).padEnd(8, '0'), 16));
      const binary = new Uint8Array(words.buffer, 0, hex.length / 2);
      return wrap(new WebAssembly.Instance(new WebAssembly.Module(binary)).exports);
    } catch {
      // No WebAssembly, no SIMD, a content security policy, or no address space: each means the same to the caller.
      return null;
    }
  };
  return () => (shared === undefined ? (shared = load()) : shared);
}
