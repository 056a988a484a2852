// AssemblyScript, built to WebAssembly by scripts/build.js. Nothing is kept between two calls.

/** The most that one call takes. */
export const CAPACITY: i32 = 65536;

/** With room for the lanes and vector loads that run past the end of the data. */
export const DATA: usize = memory.data(CAPACITY + 16384, 16);
