import { vi } from 'vitest';

// Import this before the product. Everything above the transport and the HTTP client stays real.

const hoisted = vi.hoisted(() => ({
  /** The devices and servers that can be opened. */
  givers: [],
  /** Gets a copy of what each seed is made from, and the product's own bytes. */
  onSamples: undefined,
  /** The same, for each reply that goes into a key's chain. */
  onReply: undefined,
}));
export const bench = hoisted;

vi.mock('../../../src/connect/open-transport.js', async (original) => {
  const real = await original();
  const openTransport = async (location, options) =>
    hoisted.givers.find(({ name }) => name === location.selector)?.open() ??
    real.openTransport(location, options);
  return { ...real, openTransport };
});
vi.mock('../../../src/discovery/find.js', () => ({ findCandidates: async () => [] }));
vi.mock('../../../src/sources/server/client.js', () => ({
  Client: { open: async (url: string) => hoisted.givers.find(({ name }) => name === url) },
}));
vi.mock('../../../src/entropy/key-chain.js', async (original) => {
  const real = await original();
  class KeyChain extends real.KeyChain {
    absorb(reply) {
      hoisted.onReply?.(Buffer.from(reply), reply);
      super.absorb(reply);
    }
    nextBlock(samples, ...rest) {
      hoisted.onSamples?.(Buffer.from(samples), samples);
      return super.nextBlock(samples, ...rest);
    }
  }
  return { ...real, KeyChain };
});

// An import during a run would let the virtual clock race ahead.
await import('../../../src/sources/server/server-source.js');
await import('../../../src/emulator/in-process.js');
