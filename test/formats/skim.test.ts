import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planOf } from '../../src/formats/text/forms.js';
import { SampleBuffer } from '../../src/formats/text/samples.js';
import { noise } from '../helpers/reference.js';

const words = (seed) => [...new Uint16Array(Uint8Array.from(noise(400, seed)).buffer)];
const hexLines = (seed) => noise(3200, seed).toString('hex').match(/.{32}/g);

/** Each gives the lines of a file, and the flags that it is read with. */
const FILES = {
  'an index and a byte': [(seed) => words(seed).map((word, at) => `${at},${word & 255}`), {}],
  'a date and a 10-bit word': [
    (seed) => words(seed).map((word, at) => `2026-01-02T10:00:00.${100 + at}Z;${word & 1023}`),
    { wordBits: 10 },
  ],
  'a byte between two others': [
    (seed) => words(seed).map((word, at) => `${at} ${word & 255} -${word}.5`),
    { column: '2' },
  ],
  'a labelled byte': [(seed) => words(seed).map((word) => `A0: ${word & 255}`), {}],
  "the Arduino monitor's log": [
    (seed) => words(seed).map((word, at) => `10:00:00.${100 + at} -> value=${word & 255}`),
    {},
  ],
  'JSON lines': [(seed) => words(seed).map((word, at) => `{"t":${at},"v":${word & 255}}`), {}],
  'quoted cells': [(seed) => words(seed).map((word, at) => `"${at}","${word & 255}"`), {}],
  'a list of 16-bit words': [(seed) => words(seed).map(String), { wordBits: 16 }],
  'lines of hex': [hexLines, {}],
  'spaced hex': [(seed) => hexLines(seed).map((line) => line.match(/../g).join(' ')), {}],
};

test.for(Object.keys(FILES))(
  'the fast reader of %s takes a line only as the general one does',
  (name) => {
    const [linesOf, choices] = FILES[name];
    const damage = fc.tuple(
      fc.nat(40),
      fc.nat(2),
      fc.string({ unit: fc.constantFrom(...'019afx ,;-.:="T'), maxLength: 3 }),
    );
    fc.assert(
      fc.property(fc.nat(), damage, (seed, [place, cut, added]) => {
        const lines = linesOf(seed);
        const plan = planOf(`${lines.join('\n')}\n`, true, choices);
        const skim = (line, samples) => plan.skim(Buffer.from(`${line}\r\n    `), 0, samples).lines;
        expect(skim(lines[5], new SampleBuffer())).toBe(1);

        const line = lines[5].slice(0, place) + added + lines[5].slice(place + cut);
        const [fast, general] = [new SampleBuffer(), new SampleBuffer()];
        if (skim(line, fast) === 0) return fast.length === 0;
        plan.read(line, general, true);
        expect([[...fast.take()], plan.isOdd?.(line) ?? false]).toEqual([
          [...general.take()],
          false,
        ]);
      }),
    );
  },
);
