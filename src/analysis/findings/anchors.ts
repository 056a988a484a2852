import { newArena } from '../numerics/arena.js';
import { anchorsOf, MOST_WINDOWS, WINNOW_LAYOUT } from '../numerics/winnow.js';

// assembly/scalar/anchors.ts and bit-anchors.ts keep the tables, and these are their sizes.
const MOST_SLOT_BITS = 21;
const MOST_ENTRIES = 2 ** 20;
const LONGEST_CHAIN = 16;

/** A bit anchor follows five zeros and a one. After 32 MiB it takes eight zeros, which is one bit in 512. */
const ZEROS = { dense: 5, sparse: 8, denseBytes: 2 ** 25 };

/** In a lead, this stands for the earlier place if the anchor is one of the few to remember for long. */
export const RARE = -1;

/**
 * Keeps a ring of recent bytes, and hash tables of its anchors: places that are chosen by their content,
 * so that a copy has the same ones. Adding anchors gives leads, which are pairs of a new anchor's place
 * and an earlier one that may be its twin. They are valid until the next call.
 */
export class Anchors {
  readonly ring: Uint8Array;
  readonly #arena;
  readonly #slotBits: number;
  /** The offset of the previous window's anchor. */
  #lastAnchor = -1;

  constructor(ringBytes: number, mostBytes: number) {
    this.#slotBits = Math.min(MOST_SLOT_BITS, Math.ceil(Math.log2(mostBytes + 2)));
    this.#arena = newArena({
      ...WINNOW_LAYOUT,
      ring: [Uint8Array, ringBytes],
      slots: [Int32Array, 2 ** this.#slotBits],
      entries: [Int32Array, 3 * Math.min(mostBytes + 2, MOST_ENTRIES)],
      bitSlots: [Int32Array, 2 ** this.#slotBits],
      bitRows: [Int32Array, 3 * 2 * MOST_WINDOWS],
      leads: [Int32Array, 2 * (LONGEST_CHAIN + 1) * MOST_WINDOWS],
    });
    this.ring = this.#arena.ring;
    // Reading a fresh page before writing it would make it fault twice.
    this.#arena.slots.fill(0);
    this.#arena.bitSlots.fill(0);
  }

  /** Adds the anchors of the windows from place `start` of the ring, which is at `offset` in the stream. */
  addAtBytes(start: number, windows: number, offset: number): Int32Array {
    const { call, ring, slots, entries, leads } = this.#arena;
    const all = anchorsOf(this.#arena, ring.subarray(start), windows);
    const anchors = offset + all[0]! === this.#lastAnchor ? all.subarray(2) : all;
    this.#lastAnchor = offset + all.at(-2)!;
    const count = call.indexAnchors(
      ring.byteOffset,
      start,
      anchors.byteOffset,
      anchors.length / 2,
      slots.byteOffset,
      this.#slotBits,
      entries.byteOffset,
      leads.byteOffset,
    );
    return leads.subarray(0, 2 * count);
  }

  /** Does the same for copies that are not byte-aligned. The leads' places count bits. */
  addAtBits(start: number, length: number, offset: number): Int32Array {
    const { call, ring, bitSlots, bitRows, leads } = this.#arena;
    const count = call.indexBitAnchors(
      ring.byteOffset,
      start,
      start + length,
      offset < ZEROS.denseBytes ? ZEROS.dense : ZEROS.sparse,
      bitSlots.byteOffset,
      this.#slotBits,
      bitRows.byteOffset,
      leads.byteOffset,
    );
    return leads.subarray(0, 2 * count);
  }
}
