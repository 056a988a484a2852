import { CAPACITY, DATA, preload } from './memory';

// src/entropy/health/predictors/plain.ts defines these predictors, and families.ts the order of HITS.

const NEAR_LAGS: usize = 64;
const FAR_LAGS: usize = 4096;
const PROBES: i32 = 64;
const TRIAL_BYTES: usize = 4096;
const HIGHEST_ORDER: usize = 6;

export const HITS: usize = memory.data(4 * (3 * 256 + 64 + 12), 16);
const VALUES = HITS;
const STEPS = HITS + 4 * 256;
const BENDS = HITS + 8 * 256;
const LAGS = HITS + 12 * 256;
const SINGLES = LAGS + 4 * NEAR_LAGS;

const STEP_AT: usize = memory.data(CAPACITY + 32, 16) + 16;
const SCRATCH: usize = memory.data(CAPACITY + 32, 16);
const AFTER_BYTE: usize = memory.data(256, 16);
const AFTER_STEP: usize = memory.data(256, 16);
const AFTER_PAIR: usize = memory.data(65536, 16);
const FAVOURITE: usize = memory.data(256, 16);
const FAVOURITE_COUNTS: usize = memory.data(2 * 256, 16);
const PAIR_COUNTS: usize = memory.data(2 * 65536, 16);
// Both tables start with the longest lag, which matches the order of the bytes in memory.
const FRESH_ECHOES: usize = memory.data(<i32>FAR_LAGS, 16);
const ECHOES: usize = memory.data(2 * <i32>FAR_LAGS, 16);
const PROBE_LANES: usize = memory.data(16 * PROBES, 16);

function total(lanes: v128): i32 {
  const words = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(lanes));
  const halves = i32x4.add(words, i64x2.shuffle(words, words, 1, 0));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

/** Adds 1 to each lane's count where `a` equals `b`. SIMD equality gives −1, so it is subtracted. */
function tally(counts: v128, a: v128, b: v128): v128 {
  return i8x16.sub(counts, i8x16.eq(a, b));
}

function countEqual(a: usize, b: usize, length: usize): i32 {
  let hits = 0;
  let at: usize = 0;
  while (at + 16 <= length) {
    let counts = i8x16.splat(0);
    for (const end = min(length - 15, at + 255 * 16); at < end; at += 16) {
      counts = tally(counts, v128.load(a + at), v128.load(b + at));
    }
    hits += total(counts);
  }
  for (; at < length; at++) hits += i32(load<u8>(a + at) === load<u8>(b + at));
  return hits;
}

function takeSteps(length: usize): void {
  for (let at: usize = 0; at < length + 16; at += 16) {
    v128.store(at, i8x16.sub(v128.load(at, DATA - 16), v128.load(at, DATA - 17)), STEP_AT - 16);
  }
}

function addHits(lag: usize, hits: i32): void {
  store<i32>(4 * lag, load<i32>(4 * lag, LAGS - 4) + hits, LAGS - 4);
}

/** Lags that are 16 apart share a load, which is the costly part when it is not aligned. */
function countNearLags(length: usize): void {
  const whole = length & ~63;
  for (let lag: usize = 1; lag <= 16; lag++) {
    for (let at: usize = 0; at < whole;) {
      let a = i8x16.splat(0);
      let b = a,
        c = a,
        d = a;
      const before = DATA + at - lag - 48;
      let p = v128.load(before),
        q = v128.load(before, 16),
        r = v128.load(before, 32);
      for (const end = min(whole, at + 63 * 64); at < end; at += 64) {
        const from = DATA + at - lag;
        let bytes = v128.load(at, DATA);
        const s = v128.load(from);
        a = tally(a, bytes, s);
        b = tally(b, bytes, r);
        c = tally(c, bytes, q);
        d = tally(d, bytes, p);
        bytes = v128.load(at, DATA + 16);
        p = v128.load(from, 16);
        a = tally(a, bytes, p);
        b = tally(b, bytes, s);
        c = tally(c, bytes, r);
        d = tally(d, bytes, q);
        bytes = v128.load(at, DATA + 32);
        q = v128.load(from, 32);
        a = tally(a, bytes, q);
        b = tally(b, bytes, p);
        c = tally(c, bytes, s);
        d = tally(d, bytes, r);
        bytes = v128.load(at, DATA + 48);
        r = v128.load(from, 48);
        a = tally(a, bytes, r);
        b = tally(b, bytes, q);
        c = tally(c, bytes, p);
        d = tally(d, bytes, s);
      }
      addHits(lag, total(a));
      addHits(lag + 16, total(b));
      addHits(lag + 32, total(c));
      addHits(lag + 48, total(d));
    }
  }
  for (let lag: usize = 1; lag <= NEAR_LAGS; lag++) {
    addHits(lag, countEqual(DATA + whole, DATA + whole - lag, length - whole));
  }
}

/**
 * Counts one byte, and learns it. Three guesses at it are shifted in at the top of the first three words
 * of `guesses`: what last followed the same byte, the same pair and the same step.
 */
function follow(
  guesses: v128,
  pair: usize,
  last: usize,
  byte: usize,
  lastStep: usize,
  step: usize,
): v128 {
  guesses = v128.load8_lane(last, i32x4.shr_u(guesses, 8), 3, AFTER_BYTE);
  guesses = v128.load8_lane(pair, guesses, 7, AFTER_PAIR);
  guesses = v128.load8_lane(lastStep, guesses, 11, AFTER_STEP);
  store<u8>(last, byte, AFTER_BYTE);
  store<u8>(pair, byte, AFTER_PAIR);
  store<u8>(lastStep, step, AFTER_STEP);
  store<i32>(4 * byte, load<i32>(4 * byte, VALUES) + 1, VALUES);
  return guesses;
}

/** Adds the three followers' hits. The store also covers a fourth word, which `guess` sets afterwards. */
function addFollowerHits(counts: v128): void {
  const hits = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(counts));
  v128.store(SINGLES, i32x4.add(v128.load(SINGLES), hits));
}

/** Runs all the table look-ups in one pass. Comparing four bytes' guesses at once saves a quarter of the time. */
function followLast(length: usize): void {
  let b0 = <usize>load<u8>(DATA - 1);
  let s0 = <usize>load<u8>(STEP_AT - 1);
  let at: usize = 0;
  while (at + 4 <= length) {
    let counts = i8x16.splat(0);
    for (const end = min(length - 3, at + 255 * 4); at < end; at += 4) {
      const b1 = <usize>load<u8>(at, DATA),
        s1 = <usize>load<u8>(at, STEP_AT);
      let guesses = follow(i8x16.splat(0), load<u16>(at, DATA - 2), b0, b1, s0, s1);
      const b2 = <usize>load<u8>(at, DATA + 1),
        s2 = <usize>load<u8>(at, STEP_AT + 1);
      guesses = follow(guesses, load<u16>(at, DATA - 1), b1, b2, s1, s2);
      const b3 = <usize>load<u8>(at, DATA + 2),
        s3 = <usize>load<u8>(at, STEP_AT + 2);
      guesses = follow(guesses, load<u16>(at, DATA), b2, b3, s2, s3);
      b0 = load<u8>(at, DATA + 3);
      s0 = load<u8>(at, STEP_AT + 3);
      guesses = follow(guesses, load<u16>(at, DATA + 1), b3, b0, s3, s0);
      counts = tally(
        counts,
        guesses,
        v128.load32_lane(at, v128.load32_splat(at, DATA), 2, STEP_AT),
      );
    }
    addFollowerHits(counts);
  }
  for (; at < length; at++) {
    const byte = <usize>load<u8>(at, DATA),
      step = <usize>load<u8>(at, STEP_AT);
    const guesses = follow(i8x16.splat(0), load<u16>(at, DATA - 2), b0, byte, s0, step);
    addFollowerHits(
      i32x4.shr_u(i8x16.eq(guesses, i32x4.shl(i32x4(<i32>byte, <i32>byte, <i32>step, 0), 24)), 31),
    );
    b0 = byte;
    s0 = step;
  }
}

/** Counts the steps and bends, and gives the hits of each byte's favourite follower. */
function followSample(from: usize, to: usize): i32 {
  let hits = 0;
  let lastStep = (<usize>load<u8>(from, STEP_AT - 1)) << 2;
  for (let at = from; at < to; at++) {
    const step = (<usize>load<u8>(at, STEP_AT)) << 2;
    const bend = (step - lastStep) & (4 * 255);
    store<i32>(step, load<i32>(step, STEPS) + 1, STEPS);
    store<i32>(bend, load<i32>(bend, BENDS) + 1, BENDS);
    hits += i32(load<u8>(load<u8>(at, DATA - 1), FAVOURITE) === load<u8>(at, DATA));
    lastStep = step;
  }
  return hits;
}

function studyPairs(from: usize, to: usize): void {
  for (let at = from; at < to; at++) {
    const pair = <usize>load<u16>(at, DATA - 1);
    const count = <u16>(load<u16>(2 * pair, PAIR_COUNTS) + 1);
    store<u16>(2 * pair, count, PAIR_COUNTS);
    if (count <= load<u16>(2 * (pair & 255), FAVOURITE_COUNTS)) continue;
    store<u16>(2 * (pair & 255), count, FAVOURITE_COUNTS);
    store<u8>(pair & 255, pair >> 8, FAVOURITE);
  }
}

/** Each pass leaves the next differences in place, one byte further down. */
function countCurves(from: usize, length: usize, hits: usize): void {
  memory.copy(SCRATCH, DATA + from - HIGHEST_ORDER, length + HIGHEST_ORDER);
  for (let order: usize = 2; order <= HIGHEST_ORDER; order++) {
    for (let at: usize = 0; at < length + HIGHEST_ORDER; at += 16) {
      v128.store(at, i8x16.sub(v128.load(at, SCRATCH + 1), v128.load(at, SCRATCH)), SCRATCH);
    }
    const before = SCRATCH + HIGHEST_ORDER - order;
    if (order >= 3) store<i32>(hits + 4 * (order - 3), countEqual(before, before + 1, length));
  }
}

function followAt(lag: usize, from: usize, to: usize): i32 {
  let hits = 0;
  memory.fill(SCRATCH, 0, 256);
  for (let at = from; at < to; at++) {
    const earlier = <usize>load<u8>(at - lag + DATA);
    const byte = load<u8>(at, DATA);
    hits += i32(load<u8>(earlier, SCRATCH) === byte);
    store<u8>(earlier, byte, SCRATCH);
  }
  return hits;
}

let chosenLag: usize = 0;
let lagTurn: usize = 0;

function followFromAfar(from: usize, to: usize, trials: i32): i32 {
  const hits = chosenLag > 0 ? followAt(chosenLag, from, to) : 0;
  const length = min(to - from, TRIAL_BYTES);
  const incumbent = chosenLag;
  let best = (<i32>length) >> 7;
  chosenLag = 0;
  for (let trial = incumbent > 0 ? -1 : 0; trial < trials; trial++) {
    if (trial >= 0) lagTurn = (lagTurn + 1) % (NEAR_LAGS - 1);
    const lag = trial < 0 ? incumbent : 2 + lagTurn;
    const score = followAt(lag, to - length, to);
    if (score <= best) continue;
    best = score;
    chosenLag = lag;
  }
  return hits;
}

function noteEchoes(slot: usize, counts: v128): void {
  v128.store(slot, counts, FRESH_ECHOES);
  const low = i16x8.add(v128.load(2 * slot, ECHOES), i16x8.extend_low_i8x16_u(counts));
  const high = i16x8.add(v128.load(2 * slot, ECHOES + 16), i16x8.extend_high_i8x16_u(counts));
  v128.store(2 * slot, low, ECHOES);
  v128.store(2 * slot, high, ECHOES + 16);
}

/** For each far lag, how many of up to `PROBES` bytes equal the byte that far back. */
function studyEchoes(first: usize, probes: usize): void {
  for (let probe: usize = 0; probe < probes; probe++) {
    v128.store(16 * probe, v128.load8_splat(first + probe), PROBE_LANES);
  }
  for (let slot: usize = 0; slot < FAR_LAGS; slot += 64) {
    let a = i8x16.splat(0);
    let b = a,
      c = a,
      d = a;
    for (let probe: usize = 0; probe < probes; probe++) {
      const byte = v128.load(16 * probe, PROBE_LANES);
      const from = first + probe + slot - (NEAR_LAGS + FAR_LAGS);
      a = tally(a, byte, v128.load(from, 0));
      b = tally(b, byte, v128.load(from, 16));
      c = tally(c, byte, v128.load(from, 32));
      d = tally(d, byte, v128.load(from, 48));
    }
    noteEchoes(slot, a);
    noteEchoes(slot + 16, b);
    noteEchoes(slot + 32, c);
    noteEchoes(slot + 48, d);
  }
}

/** The longest of the lags with the highest count. */
function bestLag<Count>(counts: usize): usize {
  const end = counts + sizeof<Count>() * FAR_LAGS;
  let lanes = i8x16.splat(0);
  for (let at = counts; at < end; at += 16) lanes = v128.max<Count>(lanes, v128.load(at));
  v128.store(SCRATCH, lanes);
  let best: Count = <Count>0;
  for (let at: usize = 0; at < 16; at += sizeof<Count>()) {
    best = max(best, load<Count>(at, SCRATCH));
  }
  let at = counts;
  while (!v128.any_true(v128.eq<Count>(v128.load(at), v128.splat<Count>(best)))) at += 16;
  while (load<Count>(at) !== best) at += sizeof<Count>();
  return NEAR_LAGS + FAR_LAGS - (at - counts) / sizeof<Count>();
}

function halve(counts: usize, length: usize): void {
  for (let at = counts; at < counts + 2 * length; at += 16) {
    v128.store(at, i16x8.shr_u(v128.load(at), 1));
  }
}

/** Fills HITS for the reply in DATA, and learns from it. */
export function guess(length: usize, sampled: usize, probes: i32, trials: i32, fade: bool): void {
  if (fade) {
    halve(PAIR_COUNTS, 65536);
    halve(FAVOURITE_COUNTS, 256);
    halve(ECHOES, FAR_LAGS);
  }
  const from = length - sampled;
  memory.fill(HITS, 0, SINGLES + 12 - HITS);
  takeSteps(length);
  countNearLags(length);
  preload(AFTER_PAIR, 65536);
  followLast(length);
  store<i32>(SINGLES, followSample(from, length), 12);
  preload(PAIR_COUNTS, 2 * 65536);
  studyPairs(from, length);

  const studied = min(length, <usize>PROBES);
  const rest = DATA + studied;
  for (let left = probes; left > 0; left -= PROBES) studyEchoes(rest - left, min(left, PROBES));
  store<i32>(SINGLES, countEqual(rest, rest - bestLag<u8>(FRESH_ECHOES), length - studied), 16);
  store<i32>(SINGLES, countEqual(rest, rest - bestLag<u16>(ECHOES), length - studied), 20);
  store<i32>(SINGLES, countEqual(DATA, DATA - length, length), 24);
  countCurves(from, sampled, SINGLES + 28);
  store<i32>(SINGLES, followFromAfar(from, length, trials), 44);
}
