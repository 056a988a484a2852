// AssemblyScript, built to WebAssembly by scripts/build-kernels.js. Whatever keeps state between two
// calls, such as one source's health tests, has an instance of its own.

/** The most that one call takes. */
export const CAPACITY: i32 = 65536;

/**
 * The input buffer. The previous reply is kept just before it. The padding after it is for SIMD loads
 * that run past the end of the data.
 */
export const DATA: usize = memory.data(2 * CAPACITY + 16384, 16) + CAPACITY;

const SCRAP: usize = memory.data(4);

/** Brings a table into the cache in order, which is far quicker than a miss at each look-up. */
export function preload(table: usize, bytes: usize): void {
  let sum = 0;
  for (let at = table; at < table + bytes; at += 128) sum += load<i32>(at) + load<i32>(at, 64);
  store<i32>(SCRAP, sum);
}
