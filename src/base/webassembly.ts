/** A function that gives one shared thing made from a WebAssembly module, or null where that cannot run. */
export function sharedInstance<Wrapper>(
  base64: string,
  wrap: (exports: WebAssembly.Exports) => Wrapper,
): () => Wrapper | null {
  let shared: Wrapper | null | undefined;
  const load = (): Wrapper | null => {
    try {
      const text = atob(base64);
      const binary = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
      return wrap(new WebAssembly.Instance(new WebAssembly.Module(binary)).exports);
    } catch {
      // No WebAssembly, no SIMD, a content security policy, or no address space: each means the same to the caller.
      return null;
    }
  };
  return () => (shared === undefined ? (shared = load()) : shared);
}
