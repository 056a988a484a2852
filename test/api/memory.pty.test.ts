import { describe, expect } from 'vitest';
import { inLibrary, LEFTOVERS } from '../helpers/leftovers.js';
import { startServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';

describe.concurrent('keys do not come back in fresh memory', () => {
  test.for([
    ['swiftrng-pro'],
    ['tl200'],
    ['tl200', '--fault', 'lost-byte@1', '--fault', 'lost-byte@2'],
  ])('from a port with %s %s %s', async ([model, ...flags], { plug }) => {
    const { path } = await plug(model, ...flags);
    expect(await inLibrary(LEFTOVERS, { device: path })).toBe('0 of 300');
  });

  test('from a server whose bytes are hashed here', async ({ onTestFinished }) => {
    const { url } = await startServer({ onTestFinished }, '-d', 'emulator');
    expect(await inLibrary(LEFTOVERS, { device: url, condition: 'full-entropy' })).toBe('0 of 300');
  });
});
