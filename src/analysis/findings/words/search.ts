import type { Counts } from '../census.js';
import type { Signal } from '../evidence.js';
import { Pages } from '../../pages.js';
import { strongestCollisions, type Recurrences } from './collisions.js';
import { newDifferences, strongestDifferences } from './differences.js';
import { commonestWord, newRereads, strongestReread } from './stutter.js';

/** Measures what buses, converters and firmware do to whole bytes and words. */
export class WordSearch {
  readonly #rereads = newRereads();
  readonly #differences = newDifferences();
  readonly #pages = new Pages((page) => {
    this.#rereads.add(page, this.#pages.count);
    this.#differences.add(page, this.#pages.count);
  });

  add(bytes: Uint8Array): void {
    this.#pages.add(bytes);
  }

  /** Returns the strongest sign of each flaw. Most are chance. */
  result(counts: Counts, recurrences: Recurrences): Record<string, Signal | undefined> {
    const { rest } = this.#pages;
    return {
      reread: strongestReread(this.#rereads.including(rest), counts),
      commonWord: commonestWord(counts),
      collisions: strongestCollisions(recurrences),
      differences: strongestDifferences(this.#differences.including(rest).table, counts),
    };
  }
}
