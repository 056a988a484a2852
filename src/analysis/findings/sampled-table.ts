import { newArena, type Arena, type ArrayType } from '../numerics/arena.js';
import type { ScalarKernels } from '../numerics/kernels.js';
import { isSampled, PAGE_BYTES, type Sampling } from '../pages.js';

/** Has a kernel add up a table of counts over the sampled pages. */
export class SampledTable<Table extends Int32Array | Float64Array> {
  readonly #arena: Arena<{ page: Uint8Array; table: Table; copy: Table }>;
  #bytes = 0;

  constructor(
    private readonly kernel: 'countWindows' | 'countRereads' | 'countDifferences',
    table: readonly [type: ArrayType<Table>, length: number],
    private readonly sampling: Sampling & { mostBytes?: number },
  ) {
    this.#arena = newArena({ page: [Uint8Array, PAGE_BYTES], table, copy: table });
  }

  add(page: Uint8Array, index: number): void {
    const { mostBytes = Infinity } = this.sampling;
    if (!isSampled(index, this.sampling) || this.#bytes >= mostBytes) return;
    this.#count(page, this.#arena.table);
    this.#bytes += page.length;
  }

  /** Returns a copy of the table that also counts `rest`. It is valid until the next call. */
  including(rest: Uint8Array): Counted<Table> {
    const { call, table, copy } = this.#arena;
    copy.set(table);
    this.#count(rest, copy);
    return { table: copy, bytes: this.#bytes + rest.length, call };
  }

  #count(bytes: Uint8Array, table: Table): void {
    const { call, page } = this.#arena;
    page.set(bytes);
    call[this.kernel](page.byteOffset, bytes.length, table.byteOffset);
  }
}

/** A table, the number of bytes that it has counted, and the kernels that can reach it. */
export interface Counted<Table> {
  table: Table;
  bytes: number;
  call: ScalarKernels;
}
