import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { onTerminal } from '../helpers/terminal.js';
import { test } from '../helpers/test.js';

test.concurrent.for([
  { answer: 'yes', keys: 'y\n', code: 0 },
  { answer: 'no', keys: 'n\n', code: 6 },
  { answer: 'Enter alone', keys: '\n', code: 6 },
  { answer: 'Ctrl-D', keys: '\x04', code: 6 },
  { answer: 'SIGINT', keys: '', code: 130 },
])(
  'on a terminal, getrnd asks before it replaces a file: $answer',
  async ({ keys, code }, { folder }) => {
    const path = join(folder, 'disk.key');
    writeFileSync(path, 'precious');
    const terminal = onTerminal(['download', '-d', 'emulator', '-n', '32', '-o', path]);
    await terminal.see('disk.key already exists and holds 8 B. Replace it? [y/N] ');
    if (keys === '') terminal.child.kill('SIGINT');
    else terminal.type(keys);
    expect(await terminal.finish()).toMatchObject({ code, restored: true });
    expect(readFileSync(path, 'utf8') === 'precious').toBe(code !== 0);
  },
);
