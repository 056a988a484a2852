import { newKernels, type Kernels } from '../../entropy/kernels.js';

const PAGE = 65_536;

/** Memory that the kernels can work in, if there are any. */
export interface Arena {
  call?: Kernels['call'];
  buffer: ArrayBuffer;
  start: number;
}

export function newArena(bytes: number, withKernels: boolean): Arena {
  const call = withKernels ? newKernels()?.call : undefined;
  if (call === undefined) return { buffer: new ArrayBuffer(bytes), start: 0 };
  const start = PAGE * call.memory.grow(Math.ceil(bytes / PAGE));
  return { call, buffer: call.memory.buffer, start };
}
