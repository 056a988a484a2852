// One pass of a Stockham transform. A vector is one complex number.

const SIGNS = f64x2(1, -1);

/** Times −i. */
function turn(z: v128): v128 {
  return f64x2.mul(v128.shuffle<f64>(z, z, 1, 0), SIGNS);
}

function scaled(z: v128, by: f64): v128 {
  return f64x2.mul(z, f64x2.splat(by));
}

function put(at: usize, z: v128, root: usize): void {
  const turned = f64x2.mul(turn(z), v128.load64_splat(root, 8));
  v128.store(at, f64x2.sub(f64x2.mul(z, v128.load64_splat(root)), turned));
}

function butterfly2(x: usize, gap: usize, y: usize, step: usize, roots: usize, angle: usize): void {
  const a = v128.load(x);
  const b = v128.load(x + gap);
  v128.store(y, f64x2.add(a, b));
  put(y + step, f64x2.sub(a, b), roots + angle);
}

function butterfly3(x: usize, gap: usize, y: usize, step: usize, roots: usize, angle: usize): void {
  const a = v128.load(x);
  const b = v128.load(x + gap);
  const c = v128.load(x + gap * 2);
  const sum = f64x2.add(b, c);
  const even = f64x2.sub(a, scaled(sum, 0.5));
  const odd = scaled(turn(f64x2.sub(b, c)), 0.8660254037844386);
  v128.store(y, f64x2.add(a, sum));
  put(y + step, f64x2.add(even, odd), roots + angle);
  put(y + step * 2, f64x2.sub(even, odd), roots + angle * 2);
}

function butterfly4(x: usize, gap: usize, y: usize, step: usize, roots: usize, angle: usize): void {
  const a = v128.load(x);
  const b = v128.load(x + gap);
  const c = v128.load(x + gap * 2);
  const d = v128.load(x + gap * 3);
  const ac = f64x2.add(a, c);
  const bd = f64x2.add(b, d);
  const even = f64x2.sub(a, c);
  const odd = turn(f64x2.sub(b, d));
  v128.store(y, f64x2.add(ac, bd));
  put(y + step, f64x2.add(even, odd), roots + angle);
  put(y + step * 2, f64x2.sub(ac, bd), roots + angle * 2);
  put(y + step * 3, f64x2.sub(even, odd), roots + angle * 3);
}

// The cosines and sines of a fifth and two fifths of a turn.
const COS1 = 0.30901699437494745;
const COS2 = -0.8090169943749475;
const SIN1 = 0.9510565162951535;
const SIN2 = 0.5877852522924731;

function butterfly5(x: usize, gap: usize, y: usize, step: usize, roots: usize, angle: usize): void {
  const a = v128.load(x);
  const b = v128.load(x + gap);
  const c = v128.load(x + gap * 2);
  const d = v128.load(x + gap * 3);
  const e = v128.load(x + gap * 4);
  const outer = f64x2.add(b, e);
  const inner = f64x2.add(c, d);
  const outerOdd = turn(f64x2.sub(b, e));
  const innerOdd = turn(f64x2.sub(c, d));
  const even1 = f64x2.add(a, f64x2.add(scaled(outer, COS1), scaled(inner, COS2)));
  const even2 = f64x2.add(a, f64x2.add(scaled(outer, COS2), scaled(inner, COS1)));
  const odd1 = f64x2.add(scaled(outerOdd, SIN1), scaled(innerOdd, SIN2));
  const odd2 = f64x2.sub(scaled(outerOdd, SIN2), scaled(innerOdd, SIN1));
  v128.store(y, f64x2.add(a, f64x2.add(outer, inner)));
  put(y + step, f64x2.add(even1, odd1), roots + angle);
  put(y + step * 2, f64x2.add(even2, odd2), roots + angle * 2);
  put(y + step * 3, f64x2.sub(even2, odd2), roots + angle * 3);
  put(y + step * 4, f64x2.sub(even1, odd1), roots + angle * 4);
}

/** `from`, `to` and `roots` are addresses of `length` numbers each. */
export function fourierPass(
  from: usize,
  to: usize,
  roots: usize,
  length: usize,
  radix: usize,
  stride: usize,
): void {
  const gap = (length * 16) / radix;
  const step = stride * 16;
  for (let angle: usize = 0; angle < gap; angle += step) {
    let x = from + angle;
    let y = to + radix * angle;
    const end = x + step;
    if (radix == 5)
      for (; x < end; x += 16, y += 16) inline.always(butterfly5(x, gap, y, step, roots, angle));
    else if (radix == 4)
      for (; x < end; x += 16, y += 16) inline.always(butterfly4(x, gap, y, step, roots, angle));
    else if (radix == 3)
      for (; x < end; x += 16, y += 16) inline.always(butterfly3(x, gap, y, step, roots, angle));
    else for (; x < end; x += 16, y += 16) inline.always(butterfly2(x, gap, y, step, roots, angle));
  }
}
