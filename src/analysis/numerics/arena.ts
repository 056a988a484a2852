import { newWasm } from '../../wasm/load.js';
import type { AnalysisFunctions } from './wasm-functions.js';

const PAGE = 65_536;

/** Working memory: inside a WebAssembly instance if there is one, and else a plain buffer. */
export interface Arena {
  call?: AnalysisFunctions;
  buffer: ArrayBuffer;
  start: number;
}

export function newArena(bytes: number): Arena {
  const call = newWasm<AnalysisFunctions>()?.call;
  if (call === undefined) return { buffer: new ArrayBuffer(bytes), start: 0 };
  const start = PAGE * call.memory.grow(Math.ceil(bytes / PAGE));
  return { call, buffer: call.memory.buffer, start };
}
