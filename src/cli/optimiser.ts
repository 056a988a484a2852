const SHORT_DOWNLOAD_MS = 2000;

/**
 * Turns V8's optimiser off for the first seconds. Unoptimised code keeps up with one device, and the
 * optimiser's threads take a core from the link: without this, a 10 MB download takes 6% longer.
 */
export async function postponeOptimiser(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--no-opt');
  setTimeout(() => setFlagsFromString('--opt'), SHORT_DOWNLOAD_MS).unref();
}
