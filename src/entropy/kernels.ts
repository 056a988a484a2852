import wasm from '#built/kernels';

interface Exports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  DATA: { value: number };
  HITS: { value: number };
  CAPACITY: { value: number };
  sha256Counted(blocks: number, counter: number): void;
  sha256Each(messages: number, length: number): void;
  sha512(blocks: number): void;
  xorshift64(blocks: number): void;
  wipeConditioners(length: number): void;
  hasRunOfFive(length: number): number;
  count(value: number, start: number, end: number): number;
  stepsKept(length: number, lag: number, stride: number): number;
  findPair(first: number, secondBelow: number, start: number, end: number): number;
  repeatDistance(length: number, shortest: number): number;
  repeatsLast(length: number, lastLength: number, shortest: number): number;
  guess(length: number, sampled: number, probes: number, trials: number, fade: boolean): void;
  fourierPass(
    from: number,
    to: number,
    roots: number,
    length: number,
    radix: number,
    stride: number,
  ): void;
  fipsTally(): void;
  masseyStep(current: number, earlier: number, rows: number, swaps: number): void;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/** The WebAssembly built from assembly/. Callers copy in and out: nobody else sees `data`. */
export interface Kernels {
  call: Exports;
  data: Uint8Array;
}

let compiled: object | undefined;
let shared: { kernels?: Kernels } | undefined;

/** The instance for work that keeps nothing between two calls. */
export function loadKernels(): Kernels | undefined {
  return (shared ??= { kernels: newKernels() }).kernels;
}

/** With a memory of its own. Undefined where there is no WebAssembly SIMD, or GETRND_NO_WASM is set. */
export function newKernels(): Kernels | undefined {
  if (process.env.GETRND_NO_WASM) return undefined;
  try {
    compiled ??= new WebAssembly.Module(Buffer.from(wasm, 'base64'));
    const call = new WebAssembly.Instance(compiled).exports;
    return { call, data: new Uint8Array(call.memory.buffer, call.DATA.value, call.CAPACITY.value) };
  } catch {
    return undefined;
  }
}

/** A kernel that disagrees with its plain twin is never used, and that is said. */
export function trustIf(agrees: boolean, name: string): boolean {
  if (!agrees)
    process.emitWarning(
      `the ${name} kernel gave a wrong answer; using the plain code`,
      'GetrndWarning',
    );
  return agrees;
}

/** Bytes with no pattern that a kernel's mistake could hide in. Not random, and never output. */
export function probeBytes(length: number): Buffer {
  let state = 1;
  return Buffer.alloc(length).map(
    () => (state = Math.imul(state, 0x2c9277b5) + 1) >>> 24,
  ) as Buffer;
}
