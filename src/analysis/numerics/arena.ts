import instantiate from '#built/scalar-kernels';
import { newWasm, STATIC_BYTES } from '../../wasm/load.js';
import type { ScalarKernels, SimdKernels } from './kernels.js';

/** Arrays start at multiples of this, and lie this far apart, since a kernel may read past an end. */
const GAP_BYTES = 64;

export interface ArrayType<Array> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Array;
  BYTES_PER_ELEMENT: number;
}

type Layout<Arrays> = {
  [Name in keyof Arrays]: readonly [type: ArrayType<Arrays[Name]>, length: number];
};

/** Some arrays, and the kernels that can reach them. `simd` is undefined where there is no WebAssembly. */
export type Arena<Arrays> = Arrays & { call: ScalarKernels; simd: SimdKernels | undefined };

/**
 * Allocates arrays of zeros, by name.
 * @example const { call, page } = newArena({ page: [Uint8Array, 65_536] });
 */
export function newArena<Arrays>(layout: Layout<Arrays>): Arena<Arrays> {
  const parts = Object.entries<readonly [ArrayType<unknown>, number]>(layout);
  const starts = [STATIC_BYTES + GAP_BYTES];
  for (const [, [type, length]] of parts) {
    const gaps = 1 + Math.ceil((type.BYTES_PER_ELEMENT * length) / GAP_BYTES);
    starts.push(starts.at(-1)! + gaps * GAP_BYTES);
  }
  const wasm = newWasm<ScalarKernels & SimdKernels>(starts.at(-1));
  const buffer = wasm?.data.buffer ?? new ArrayBuffer(starts.at(-1)!);
  const call = wasm?.call ?? instantiate<ScalarKernels>({ env: { memory: { buffer } } });
  const arrays = parts.map(([name, [type, length]], at) => [
    name,
    new type(buffer, starts[at]!, length),
  ]);
  return { ...(Object.fromEntries(arrays) as Arrays), call, simd: wasm?.call };
}
