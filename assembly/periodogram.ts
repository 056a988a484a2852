// The power spectra of eight blocks of bits at once, for src/analysis/numerics/periodogram.ts.
// A point is two vectors: the real parts hold four blocks, and the imaginary parts four more.

const POINT: usize = 32;
/** Each butterfly has three complex twiddle factors. */
const TWIDDLES: usize = 24;

function lanes(at: usize, gap: usize): v128 {
  return i32x4(load<u8>(at), load<u8>(at + gap), load<u8>(at + 2 * gap), load<u8>(at + 3 * gap));
}

/** Turns each bit into 1 or −1, by making it the sign of a float. */
function unpack(bytes: usize, points: usize, length: usize): void {
  const gap = length / 8;
  const one = f32x4.splat(1);
  const sign = i32x4.splat(1 << 31);
  for (let at: usize = 0; at < gap; at++) {
    let re = i32x4.shl(lanes(bytes + at, gap), 24);
    let im = i32x4.shl(lanes(bytes + at + 4 * gap, gap), 24);
    for (let bit = 0; bit < 8; bit++) {
      v128.store(points, v128.or(v128.and(re, sign), one));
      v128.store(points, v128.or(v128.and(im, sign), one), 16);
      re = i32x4.shl(re, 1);
      im = i32x4.shl(im, 1);
      points += POINT;
    }
  }
}

function putTurned(at: usize, re: v128, im: v128, twiddle: usize): void {
  const cos = v128.load32_splat(twiddle);
  const sin = v128.load32_splat(twiddle, 4);
  v128.store(at, f32x4.sub(f32x4.mul(re, cos), f32x4.mul(im, sin)));
  v128.store(at, f32x4.add(f32x4.mul(re, sin), f32x4.mul(im, cos)), 16);
}

/** One radix-4 pass in place, by decimation in frequency. The last needs no twiddles, and adds to `power`. */
function pass(points: usize, quarter: usize, twiddle: usize, power: usize): void {
  const gap = quarter * POINT;
  for (let a = points; a < points + gap; a += POINT) {
    const b = a + gap;
    const c = b + gap;
    const d = c + gap;
    const acRe = f32x4.add(v128.load(a), v128.load(c));
    const acIm = f32x4.add(v128.load(a, 16), v128.load(c, 16));
    const evenRe = f32x4.sub(v128.load(a), v128.load(c));
    const evenIm = f32x4.sub(v128.load(a, 16), v128.load(c, 16));
    const bdRe = f32x4.add(v128.load(b), v128.load(d));
    const bdIm = f32x4.add(v128.load(b, 16), v128.load(d, 16));
    const oddRe = f32x4.sub(v128.load(b, 16), v128.load(d, 16));
    const oddIm = f32x4.sub(v128.load(d), v128.load(b));
    if (quarter === 1) {
      inline.always(addPower(power, f32x4.add(acRe, bdRe), f32x4.add(acIm, bdIm)));
      inline.always(addPower(power + 8, f32x4.add(evenRe, oddRe), f32x4.add(evenIm, oddIm)));
      inline.always(addPower(power + 16, f32x4.sub(acRe, bdRe), f32x4.sub(acIm, bdIm)));
      inline.always(addPower(power + 24, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm)));
      return;
    }
    v128.store(a, f32x4.add(acRe, bdRe));
    v128.store(a, f32x4.add(acIm, bdIm), 16);
    inline.always(putTurned(b, f32x4.add(evenRe, oddRe), f32x4.add(evenIm, oddIm), twiddle));
    inline.always(putTurned(c, f32x4.sub(acRe, bdRe), f32x4.sub(acIm, bdIm), twiddle + 8));
    inline.always(putTurned(d, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm), twiddle + 16));
    twiddle += TWIDDLES;
  }
}

function addPower(power: usize, re: v128, im: v128): void {
  const four = f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im));
  const two = f32x4.add(four, v128.shuffle<f32>(four, four, 2, 3, 0, 1));
  const one = f32x4.extract_lane(two, 0) + f32x4.extract_lane(two, 1);
  store<f64>(power, load<f64>(power) + one);
}

/** Goes depth first, so that all but the first passes stay in the cache. */
function transform(points: usize, length: usize, twiddles: usize, power: usize): void {
  const quarter = length / 4;
  const next = twiddles + quarter * TWIDDLES;
  if (length > 16) {
    inline.always(pass(points, quarter, twiddles, power));
    for (let part: usize = 0; part < length; part += quarter)
      transform(points + part * POINT, quarter, next, power + part * 8);
    return;
  }
  inline.always(pass(points, 4, twiddles, power));
  for (let part: usize = 0; part < 16; part += 4)
    inline.always(pass(points + part * POINT, 1, next, power + part * 8));
}

/** Adds to `power`, in digit-reversed order. `length` is a block's bits, and a power of 4. */
export function addPowerSpectra(
  bytes: usize,
  points: usize,
  twiddles: usize,
  power: usize,
  length: usize,
): void {
  unpack(bytes, points, length);
  transform(points, length, twiddles, power);
}
