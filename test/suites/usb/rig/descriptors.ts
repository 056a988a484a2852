export interface UsbIdentity {
  link: 'cdc' | 'bulk' | 'ftdi' | 'chaoskey';
  ids: string;
  product: string;
  serial: string;
}

const u16 = (value: number) => [value & 0xff, value >> 8];
const descriptor = (type: number, ...body: number[]) => [2 + body.length, type, ...body];
const [BULK, INTERRUPT] = [2, 3];

const LAYOUTS = {
  bulk: [
    {
      kind: [0xff, 0, 0],
      endpoints: [
        [0x81, BULK, 512],
        [0x01, BULK, 512],
      ],
    },
  ],
  ftdi: [
    {
      kind: [0xff, 0xff, 0xff],
      endpoints: [
        [0x81, BULK, 64],
        [0x02, BULK, 64],
      ],
    },
  ],
  chaoskey: [{ kind: [0xff, 0, 0], endpoints: [[0x85, BULK, 512]] }],
  cdc: [
    { kind: [2, 2, 1], endpoints: [[0x82, INTERRUPT, 16]] },
    {
      kind: [10, 0, 0],
      endpoints: [
        [0x81, BULK, 512],
        [0x01, BULK, 512],
      ],
    },
  ],
};

/** Header, call management, abstract control and union. */
const CDC_FUNCTIONS = [
  [0, 0x10, 1],
  [1, 0, 1],
  [2, 2],
  [6, 0, 1],
].flatMap((body) => descriptor(0x24, ...body));

export function descriptorsOf({ link, ids, product, serial }: UsbIdentity) {
  const interfaces = LAYOUTS[link];
  const deviceClass = link === 'cdc' ? 2 : 0;
  // Release 6.00 is how ftdi_sio knows an FT232R.
  const identity = [...ids.split(':').flatMap((id) => u16(parseInt(id, 16))), ...u16(0x0600)];
  const body = interfaces.flatMap(({ kind, endpoints }, number) => [
    ...descriptor(4, number, 0, endpoints.length, ...kind, 0),
    ...(kind[0] === 2 ? CDC_FUNCTIONS : []),
    ...endpoints.flatMap(([address, type, size]) =>
      descriptor(5, address, type, ...u16(size), type === BULK ? 0 : 8),
    ),
  ]);
  const strings = ['\u0409', 'TectroLabs', product, serial];
  return {
    interfaces,
    /** The body of usbredir's "connect". */
    connect: Buffer.from([link === 'ftdi' ? 1 : 2, deviceClass, 0, 0, ...identity]),
    get(type: number, index: number) {
      if (type === 1)
        return descriptor(1, ...u16(0x0200), deviceClass, 0, 0, 64, ...identity, 1, 2, 3, 1);
      if (type === 2)
        return [
          ...descriptor(2, ...u16(9 + body.length), interfaces.length, 1, 0, 0x80, 50),
          ...body,
        ];
      if (type === 3 && index in strings)
        return descriptor(3, ...Buffer.from(strings[index], 'utf16le'));
      return undefined;
    },
  };
}
