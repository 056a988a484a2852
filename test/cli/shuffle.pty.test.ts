import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { onTerminal } from '../helpers/terminal.js';
import { test } from '../helpers/test.js';

test('on a terminal, an entry cannot erase another or pass for two', async ({ folder }) => {
  const file = join(folder, 'list.csv');
  writeFileSync(file, 'Ann\r\n\x1b[1A\x1b[2KEve\r\n"Mal\nBo"\r\n');
  const { code, screen } = await onTerminal([
    'shuffle',
    file,
    '--no-header',
    '-d',
    'emulator',
  ]).finish();
  expect(code).toBe(0);
  expect(screen).toContain('Ann\r\n');
  expect(screen).toContain('\\x1b[1A\\x1b[2KEve\r\n');
  expect(screen).toContain('"Mal\\x0aBo"\r\n');
});
