import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openLink } from '../../src/connect/open-link.js';

async function open(selector: string) {
  const { driver, transport } = await openLink(`emulator:${selector}`, { notify() {} });
  onTestFinished(() => transport.close());
  const write = vi.spyOn(transport, 'write');
  return { driver, written: () => write.mock.calls.map(([bytes]) => [...bytes]) };
}

describe('TL', () => {
  test('reads a profile as ASCII and stores one as binary, for after a power cycle', async () => {
    const { driver, written } = await open('tl200,profile=2');
    await driver.setProfile(4);
    expect(await driver.getProfile()).toBe(2);
    expect(written()).toEqual([[0x77, 4], [0x70]]);
  });

  test('shuffles up to 12,000 numbers', async () => {
    const { driver } = await open('tl200');
    const numbers = await driver.permutation(12_000);
    expect([new Set(numbers).size, Math.max(...numbers)]).toEqual([12_000, 12_000]);
    expect(numbers).not.toEqual(numbers.toSorted());
  });

  test('sends nothing for a bad argument', async () => {
    const { driver, written } = await open('tl100');
    for (const job of [driver.setProfile(0), driver.setProfile(1.5), driver.permutation(12_001)]) {
      await expect(job).rejects.toMatchObject({ code: 'usage' });
    }
    expect(written()).toEqual([]);
  });

  test('opens the console with one byte', async () => {
    const { driver, written } = await open('tl200');
    const console = await driver.enterConsole();
    expect(Buffer.from(await console.read(1, 5000)).toString()).toMatch(/console/i);
    expect(written()).toEqual([[0x75]]);
  });
});

describe('SwiftRNG', () => {
  test('sets a profile as an ASCII digit', async () => {
    const { driver, written } = await open('swiftrng');
    await driver.setProfile(0);
    expect(written()).toEqual([[0x30]]);
  });

  test('reads both histograms and runs the diagnostics', async () => {
    const { driver, written } = await open('swiftrng-pro');
    const totals = (await driver.histograms()).map((bins) => bins.reduce((a, b) => a + b));
    await driver.runDiagnostics();
    expect([totals, written()]).toEqual([
      [16_000, 16_000],
      [[0x66], [0x64]],
    ]);
  });

  test('sends nothing that the version or model lacks', async () => {
    const { driver, written } = await open('swiftrng-le,firmware=1.1');
    for (const job of [driver.histograms(), driver.runDiagnostics(), driver.setProfile(3)]) {
      await expect(job).rejects.toMatchObject({ code: 'unsupported' });
    }
    expect([Object.keys(driver.sources), written()]).toEqual([['combined'], []]);
  });
});
