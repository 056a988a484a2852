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
  mostOnALine(length: number, from: number, window: number, tolerance: number): number;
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
  addPowerSpectra(bytes: number, points: number, roots: number, power: number, bits: number): void;
  onesByPlace(length: number, rowBytes: number): void;
  differingBits(length: number): number;
  fipsTally(): void;
  masseyStep(current: number, earlier: number, rows: number, slack: number): void;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/** The WebAssembly built from assembly/. Callers copy in and out of `data`, and never hand it on. */
export interface Kernels {
  call: Exports;
  data: Uint8Array;
}

let compiled: object | undefined;
let shared: { kernels?: Kernels } | undefined;

/** Returns the shared instance, for work that keeps no state between calls. */
export function loadKernels(): Kernels | undefined {
  shared ??= { kernels: newKernels() };
  return shared.kernels;
}

/** Returns a new instance, or undefined if there is no WebAssembly SIMD or GETRND_NO_WASM is set. */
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

/** Returns `agrees`, and warns if it is false: a kernel has disagreed with the plain code. */
export function trustIf(agrees: boolean, name: string): boolean {
  const message = `the ${name} kernel gave a wrong answer; using the plain code`;
  if (!agrees) process.emitWarning(message, 'GetrndWarning');
  return agrees;
}

/** Returns fixed pseudo-random bytes for checking a kernel. They are never output. */
export function probeBytes(length: number): Buffer {
  const bytes = Buffer.alloc(length);
  for (let at = 0, state = 1; at < length; at++) {
    state = Math.imul(state, 0x2c9277b5) + 1;
    bytes[at] = state >>> 24;
  }
  return bytes;
}
