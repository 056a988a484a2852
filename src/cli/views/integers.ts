const MINUS = 0x2d;
const ZERO = 0x30;
/** A sign, the 16 digits of 2^53, and a separator. */
const MOST_CHARACTERS = 18;
const BILLION = 1e9;

/** Joins integers with one ASCII character. It makes no strings, and so is much faster than `join`. */
export function joinIntegers(integers: number[], separator: string): Buffer {
  const text = Buffer.alloc(MOST_CHARACTERS * integers.length, separator);
  // The text is written from its end, since division gives a number's last digit first.
  let end = text.length;
  for (let index = integers.length - 1; index >= 0; index--) {
    const integer = integers[index]!;
    const size = Math.abs(integer);
    if (size < BILLION) end = writeDigits(text, end, size, 1);
    else {
      const low = size % BILLION;
      end = writeDigits(text, end, low, 9);
      end = writeDigits(text, end, (size - low) / BILLION, 1);
    }
    if (integer < 0) text[end - 1] = MINUS;
    end -= integer < 0 ? 2 : 1;
  }
  return text.subarray(end + 1);
}

/** Writes a number so that it ends at `end`, and returns its start. It is under 2^31, where division is quick. */
function writeDigits(text: Buffer, end: number, number: number, fewestDigits: number): number {
  let start = end;
  for (let rest = number | 0; rest > 0 || end - start < fewestDigits; rest = (rest / 10) | 0) {
    start--;
    text[start] = ZERO + (rest % 10);
  }
  return start;
}
