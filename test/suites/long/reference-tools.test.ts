import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { noise } from '../../helpers/reference.js';
import { getrnd, shell } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';

const SHAPES = {
  even: (byte) => byte,
  biased: (byte, at) => (at % 61 ? byte : byte | 1),
  correlated: (byte, at, bytes) => (at % 3 ? byte : bytes[at + 1]),
  counting: (_, at) => at,
};
const cases = Object.keys(SHAPES).flatMap((shape) =>
  [2504, 4096, 65_537, 1e6, 10_000_003].map((size) => [shape, size] as const),
);

test.for(cases)(
  '%s bytes, %i of them, give every digit that ent prints',
  async ([shape, size], { folder }) => {
    const file = join(folder, 'in.bin');
    writeFileSync(file, noise(size, size).map(SHAPES[shape]));
    const [prose, terse] = [
      (await shell(`ent ${file}`)).text,
      (await shell(`ent -t ${file}`)).text,
    ];
    const printed =
      /= (\S+) bits[^]* is (\S+), and[^]*value (.*) percent of[^]*bytes is (\S+)[^]*Pi is (\S+)[^]*coefficient is (\S+)/
        .exec(prose)
        .slice(1);
    printed[2] = `${printed[2].replace('less than', 'under').replace(/more than( than)?/, 'over')}%`;
    const rows = (await getrnd('test', file)).text.split('\n').slice(4, 10);
    expect(rows.map((row) => row.split(/ {2,}/)[2])).toEqual(printed);
    const { entropy, chiSquare, mean, monteCarloPi, serialCorrelation } = JSON.parse(
      (await getrnd('test', file, '--json')).text,
    ).ent;
    terse
      .trim()
      .split(',')
      .slice(-5)
      .forEach((text, at) => {
        expect(
          Math.abs([entropy, chiSquare, mean, monteCarloPi, serialCorrelation][at] - Number(text)),
        ).toBeLessThanOrEqual(5.001e-7);
      });
  },
);

// Debian's rngtest 5 miscounts poker and runs at the edges of blocks, so those two may differ a little.
test.for(['even', 'biased'])('%s bytes give the counts of rngtest', async (shape, { folder }) => {
  const file = join(folder, 'in.bin');
  writeFileSync(file, noise(5e7).map(SHAPES[shape]));
  const { stderr } = await shell(`rngtest < ${file}`);
  const count = (name: string) => Number(new RegExp(`${name}: (\\d+)`).exec(stderr)[1]);
  const { fips } = JSON.parse((await getrnd('test', file, '--json')).text);
  expect(fips).toMatchObject({
    blocks: count('successes') + count('failures'),
    monobit: count('Monobit'),
    longRun: count('Long run'),
    continuousRun: count('Continuous run'),
  });
  expect(Math.abs(fips.poker - count('Poker')) + Math.abs(fips.runs - count('Runs'))).toBeLessThan(
    10,
  );
});

test.for([128, 160, 192, 224, 256])(
  "%i bits of BIP-39 are the words of Trezor's library",
  async (bits) => {
    const seed = (format: string) =>
      getrnd('seed', '-d', 'emulator,seed=1', '--bits', bits, '--format', format);
    const [words, hex] = [(await seed('bip39')).text.trim(), (await seed('hex')).text];
    // It refuses words with a wrong checksum.
    const decode = `import mnemonic; print(mnemonic.Mnemonic('english').to_entropy('${words}').hex())`;
    expect(await shell(`/usr/bin/python3 -c "${decode}"`)).toMatchObject({ code: 0, text: hex });
  },
);
