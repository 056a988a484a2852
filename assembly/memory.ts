// AssemblyScript, built to WebAssembly by scripts/build.js. Only the health tests keep anything
// between two calls, so each source's tests have an instance of their own.

/** The most that one call takes. */
export const CAPACITY: i32 = 65536;

/**
 * Earlier bytes lie before it. After it is room for the lanes and vector loads that run past the
 * end of the data.
 */
export const DATA: usize = memory.data(2 * CAPACITY + 16384, 16) + CAPACITY;
