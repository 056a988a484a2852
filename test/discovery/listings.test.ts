import { describe, expect, test } from 'vitest';
import { toCandidate } from '../../src/discovery/candidate.js';
import { joinListings } from '../../src/discovery/port-listing.js';

const FTDI = { vendorId: 0x0403, productId: 0x6001 };
const CDC = { vendorId: 0x1fc9, productId: 0x8111 };

test.each([
  [{ ...FTDI, manufacturer: 'FTDI', product: 'FT232R USB UART' }, false],
  [{ ...FTDI }, false],
  [{ ...FTDI, product: 'TTL200 cable' }, false],
  [{ ...FTDI, product: 'TL200' }, true],
  [{ ...FTDI, manufacturer: 'TectroLabs' }, true],
  [{ ...CDC, product: 'SwiftRNG Pro' }, true],
  [{ ...CDC }, true],
  [{ ...CDC, manufacturer: 'TectroLabs LLC', product: 'Alpha RNG' }, false],
  [{ ...CDC, manufacturer: 'NXP', product: 'VCOM' }, false],
  [{ vendorId: 0x3975, productId: 4, manufacturer: 'TectroLabs' }, true],
  [{ vendorId: 0x3975, productId: 5, manufacturer: 'TectroLabs' }, undefined],
])('%j is identified: %s', (facts, identified) => {
  expect(toCandidate(facts)?.identified).toBe(identified);
});

describe('macOS and Windows', () => {
  const port = (path: string, serialNumber?: string) => ({
    path,
    serialNumber,
    vendorId: '0403',
    productId: '6001',
    manufacturer: 'FTDI',
  });
  const device = (productName: string, serialNumber: string | null, at: number) => ({
    ...FTDI,
    bus: '01',
    ports: [at],
    manufacturerName: null,
    productName,
    serialNumber,
  });
  const find = (...args: Parameters<typeof joinListings>) =>
    joinListings(...args).map((facts) => [
      facts.port,
      facts.address,
      toCandidate(facts).identified,
    ]);

  test('a port takes the strings of the device with its serial number', () => {
    const devices = [device('UART', 'a1', 1), device('TL200', 'b2', 2)];
    expect(find([port('COM3', 'B2'), port('COM4', 'A1')], devices, 'win32')).toEqual([
      ['COM3', '1-2', true],
      ['COM4', '1-1', false],
    ]);
  });

  test('ports that cannot be told apart take none', () => {
    const devices = [device('UART', null, 1), device('TL200', null, 2)];
    const found = find([port('COM3'), port('COM4')], devices, 'win32');
    expect(found.filter(([path]) => path)).toEqual([
      ['COM3', undefined, false],
      ['COM4', undefined, false],
    ]);
  });

  test('macOS gets the call-out name, and a bulk unit needs no port', () => {
    const swift = { path: '/dev/tty.usbmodemSWRNG01', vendorId: '1fc9', productId: '8111' };
    const bulk = { ...device('SwiftRNG', 'c', 3), vendorId: 0x1fc9, productId: 0x8110 };
    expect(find([swift], [bulk], 'darwin')).toEqual([
      ['/dev/cu.usbmodemSWRNG01', undefined, true],
      [undefined, '1-3', true],
    ]);
  });

  test("Windows' driver maker does not disown a SwiftRNG", () => {
    const swift = { path: 'COM5', vendorId: '1FC9', productId: '8111', manufacturer: 'Microsoft' };
    expect(find([swift], [], 'win32')).toEqual([['COM5', undefined, true]]);
  });
});
