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
  [{ vendorId: 0x3975, productId: 5, manufacturer: 'TectroLabs' }, false],
  [{ vendorId: 0x3975, productId: 5 }, false],
  [{ vendorId: 0x3975, productId: 6, manufacturer: 'TectroLabs' }, undefined],
  [{ ...FTDI, productId: 0x6015, product: 'TL200' }, true],
  [{ ...FTDI, productId: 0x6015, manufacturer: 'TectroLabs' }, true],
  [{ ...FTDI, productId: 0x6015, product: 'FT231X USB UART' }, undefined],
  [{ vendorId: 0x1234, productId: 1, product: 'TL100' }, true],
  [{ vendorId: 0x1234, productId: 1, manufacturer: 'Acme Printers', product: 'TL100' }, false],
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

  const swift = (productName: string, serialNumber: string | null, at: number) => ({
    ...device(productName, serialNumber, at),
    ...CDC,
    manufacturerName: null,
  });
  const usbser = (path: string, serialNumber?: string) => ({
    path,
    serialNumber,
    vendorId: '1FC9',
    productId: '8111',
    manufacturer: 'Microsoft',
  });
  const mac = (name: string, locationId: string, serial?: string) => ({
    ...port(`/dev/tty.usbserial-${name}`, serial),
    locationId,
  });

  test.each([
    [
      'no USB serial',
      [port('COM3', '5&2D1C4F0B&0&2')],
      [device('TL200', null, 2)],
      'win32',
      [['COM3', '1-2', true]],
    ],
    [
      'a failed container look-up',
      [usbser('COM5', '6&1A2B3C4D&0&0000')],
      [swift('SwiftRNG', 'SWRNG01', 1)],
      'win32',
      [['COM5', '1-1', true]],
    ],
    [
      "a channel's letter",
      [port('COM3', 'A600ARJHA'), port('COM4', 'B1A')],
      [device('UART', 'B1', 1), device('TL200', 'A600ARJH', 2)],
      'win32',
      [
        ['COM3', '1-2', true],
        ['COM4', '1-1', false],
      ],
    ],
    [
      'two drivers on one chip',
      [mac('A5', '01200000', 'A5'), mac('2', '01200000', 'A5')],
      [device('TL200', 'A5', 2)],
      'darwin',
      [['/dev/cu.usbserial-A5', '1-2', true]],
    ],
    [
      'two chips with one serial',
      [mac('A5', '01100000', 'A5'), mac('2', '01200000', 'A5')],
      [device('TL200', 'A5', 2), device('UART', 'A5', 1)],
      'darwin',
      [
        ['/dev/cu.usbserial-A5', '1-1', false],
        ['/dev/cu.usbserial-2', '1-2', true],
      ],
    ],
    [
      'ports that cannot be told apart',
      [port('COM3'), port('COM4')],
      [device('UART', null, 1), device('TL200', null, 2)],
      'win32',
      [
        ['COM3', undefined, false],
        ['COM4', undefined, false],
      ],
    ],
    [
      'two alike with no serials',
      [port('COM3'), port('COM4')],
      [device('TL200', null, 1), device('TL200', null, 2)],
      'win32',
      [
        ['COM3', undefined, true],
        ['COM4', undefined, true],
      ],
    ],
    [
      'a TL with no port beside a stranger',
      [port('COM3', 'X')],
      [device('TL200', 'Y', 2)],
      'win32',
      [
        ['COM3', undefined, false],
        [undefined, '1-2', true],
      ],
    ],
    [
      'an AlphaRNG',
      [usbser('COM6', '7&3B&0&0000')],
      [swift('Alpha RNG', 'AB12', 1)],
      'win32',
      [['COM6', '1-1', false]],
    ],
    [
      'an AlphaRNG beside a SwiftRNG',
      [usbser('COM5', '6&1&0'), usbser('COM6', '7&3&0')],
      [swift('SwiftRNG', 'SWRNG1', 1), swift('Alpha RNG', 'A', 2)],
      'win32',
      [
        ['COM5', undefined, false],
        ['COM6', undefined, false],
      ],
    ],
    [
      'no strings at all',
      [usbser('COM5', 'SWRNG01'), usbser('COM6', 'AB12'), usbser('COM7')],
      [],
      'win32',
      [
        ['COM5', undefined, true],
        ['COM6', undefined, false],
        ['COM7', undefined, false],
      ],
    ],
  ])('each unit is listed once, with %s', (_, ports, devices, platform, expected) => {
    expect(find(ports, devices, platform)).toEqual(expected);
  });

  test('macOS gets the call-out name, and a bulk unit needs no port', () => {
    const modem = { path: '/dev/tty.usbmodemSWRNG01', vendorId: '1fc9', productId: '8111' };
    const bulk = { ...device('LPC', 'c', 3), vendorId: 0x1fc9, productId: 0x8110 };
    expect(find([modem], [bulk], 'darwin')).toEqual([
      ['/dev/cu.usbmodemSWRNG01', undefined, true],
      [undefined, '1-3', true],
    ]);
  });
});

test.each([
  ['win32', 'COM7', 'COM7'],
  ['darwin', '/dev/tty.usbmodem1', '/dev/cu.usbmodem1'],
] as const)("on %s, other makers' units are known by their ids alone", (platform, path, port) => {
  const models = ['04D8:F5FE', '16D0:0AA0', '04d8:ebb5', '1d50:6086'].map((ids) => {
    const [vendorId, productId] = ids.split(':');
    const [facts] = joinListings([{ path, vendorId, productId }], [], platform);
    return [facts.port, toCandidate(facts).generator.name];
  });
  expect(models).toEqual(
    ['truerng', 'truerngpro', 'truerngpro', 'onerng'].map((name) => [port, name]),
  );
});
