import base64 from '#built/wasm';

interface Layout {
  DATA: { value: number };
  CAPACITY: { value: number };
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: Layout };
};

/**
 * An instance of the WebAssembly that is built from assembly/. Each user declares the `Functions`
 * that it calls. Callers copy in and out of `data`, and never hand it on.
 */
export interface Wasm<Functions> {
  call: Functions & Layout;
  data: Uint8Array<ArrayBuffer>;
}

const PAGE_BYTES = 65_536;
/** The start of an instance's memory, which holds its own tables. scripts/build-kernels.js checks that they fit. */
export const STATIC_BYTES = 10 * PAGE_BYTES;

let compiled: object | undefined;
let shared: { instance?: Wasm<unknown> } | undefined;

/** Returns the shared instance, for work that keeps no state between calls. */
export function sharedWasm<Functions>(): Wasm<Functions> | undefined {
  shared ??= { instance: newWasm() };
  return shared.instance as Wasm<Functions> | undefined;
}

/** Returns a new instance, or undefined if there is no WebAssembly SIMD or GETRND_NO_WASM is set. */
export function newWasm<Functions>(memoryBytes = STATIC_BYTES): Wasm<Functions> | undefined {
  if (process.env.GETRND_NO_WASM) return undefined;
  try {
    compiled ??= new WebAssembly.Module(Buffer.from(base64, 'base64'));
    const pages = Math.ceil(memoryBytes / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const call = new WebAssembly.Instance(compiled, { env: { memory } }).exports as Functions &
      Layout;
    return { call, data: new Uint8Array(memory.buffer, call.DATA.value, call.CAPACITY.value) };
  } catch {
    return undefined;
  }
}
