// Tells a queue that its work is getting nowhere.

const TICK_MS = 250;

/** One listener serves them all, since Node warns of more than ten. */
const idleListeners = new Set<() => void>();

function tellIdle(): void {
  // Node comes back to `beforeExit` only if its event loop has had something to do since.
  for (const listener of idleListeners) setImmediate(listener);
}

/**
 * Calls `onTick` four times a second, and `onIdle` whenever the process would otherwise exit. It does not keep the
 * process alive by itself.
 *
 * @returns What stops it.
 */
export function watchStall(onTick: () => void, onIdle: () => void): () => void {
  const timer = setInterval(onTick, TICK_MS).unref();
  if (idleListeners.size === 0) process.on('beforeExit', tellIdle);
  idleListeners.add(onIdle);
  return () => {
    clearInterval(timer);
    idleListeners.delete(onIdle);
    if (idleListeners.size === 0) process.off('beforeExit', tellIdle);
  };
}
