/** After the start, since a changed flag spoils the bytecode caches of modules not yet loaded. */
const SETTLE_MS = 2000;

/**
 * V8 doubles its young generation again and again in a long run, and spent replies pile up in it
 * between collections. Ours die at once, so the room buys nothing.
 */
export function keepHeapSteady(): void {
  const stopGrowth = async (): Promise<void> =>
    (await import('node:v8')).setFlagsFromString('--semi-space-growth-factor=1');
  setTimeout(() => void stopGrowth(), SETTLE_MS).unref();
}
