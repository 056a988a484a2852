/** After the start, since a changed flag spoils the bytecode caches of modules not yet loaded. */
const SETTLE_MS = 2000;
const SHORT_DOWNLOAD_MS = 3000;

async function setFlag(flag: string): Promise<void> {
  (await import('node:v8')).setFlagsFromString(flag);
}

/**
 * V8 doubles its young generation again and again in a long run, and spent replies pile up in it
 * between collections. Ours die at once, so the room buys nothing.
 */
export function keepHeapSteady(): void {
  setTimeout(() => void setFlag('--semi-space-growth-factor=1'), SETTLE_MS).unref();
}

/**
 * With the kernels doing the work, unoptimised code keeps up with a device. The optimiser's threads
 * take a core from the link for milliseconds at a time, which only a longer download earns back.
 */
export async function postponeOptimiser(): Promise<void> {
  await setFlag('--no-opt');
  setTimeout(() => void setFlag('--opt'), SHORT_DOWNLOAD_MS).unref();
}
