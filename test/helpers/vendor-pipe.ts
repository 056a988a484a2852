import { expect } from 'vitest';
import { areDistinctDeviceBytes } from './server.js';

/** `ask` runs vendor-client.cjs. The server is on `rig`, a Pro with the serial number EMULATORP. */
export async function expectVendorProtocol(
  rig,
  ask: (...requests: string[]) => Promise<{ text: string }>,
) {
  const replies = async (...requests: string[]) => (await ask(...requests)).text.trim().split('\n');
  const hex = (text: string) => Buffer.from(text, 'latin1').toString('hex');
  const pattern = Buffer.from(Array.from({ length: 300 }, (_, at) => at)).toString('hex');
  expect(await replies('1:300', '2:15', '3:15', '4:1', '5:1', '6:1', '7:1')).toEqual([
    pattern,
    hex('EMULATORP      '),
    hex('SwiftPro       '),
    '00',
    '02',
    '04',
    '02',
  ]);

  const mixed = await Promise.all([
    replies('0:100000', '8:100000', '0:100000', '9:32'),
    replies('9:48000', '0:100000', '0:100000', '8:16'),
  ]);
  const [a, b] = mixed.map((lines) => lines.map((line) => Buffer.from(line, 'hex')));
  const letters = rig.letters().replace(/[^x<>]/g, '');
  const from = (letter: string) => rig.replies().filter((_, at) => letters[at] === letter);
  expect([...a, ...b].map(({ length }) => length)).toEqual([
    1e5, 1e5, 1e5, 32, 48_000, 1e5, 1e5, 16,
  ]);
  expect(areDistinctDeviceBytes(from('x'), [a[0], a[2], b[1], b[2]])).toBe(true);
  expect(areDistinctDeviceBytes(from('<'), [a[1], b[3]])).toBe(true);
  expect(areDistinctDeviceBytes(from('>'), [a[3], b[0]])).toBe(true);

  for (const bad of ['10:1', '0:0', '0:100001'])
    expect(await replies('7:1', bad)).toEqual(['02', 'closed']);
}
