import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { unlessErrno, unlessGone, unlessSystemError } from '../../src/support/system-files.js';

const readMissing = () => readFileSync(join(import.meta.dirname, 'missing'));
const readFolder = () => readFileSync(import.meta.dirname);
// Made up, because nothing is denied to root.
const readDenied = () => {
  throw Object.assign(new Error('EACCES: permission denied'), { code: 'EACCES', syscall: 'open' });
};

test('unlessGone swallows only absence', () => {
  expect(unlessGone(readMissing)).toBeUndefined();
  expect(() => unlessGone(readFolder)).toThrow('EISDIR');
  expect(() => unlessGone(readDenied)).toThrow('EACCES');
});

test('unlessErrno swallows only the codes that it is given', () => {
  expect(unlessErrno(['EISDIR'], readFolder)).toBeUndefined();
  expect(() => unlessErrno(['EISDIR'], readMissing)).toThrow('ENOENT');
});

test('unlessSystemError swallows any refusal of a system call', () => {
  for (const read of [readMissing, readFolder, readDenied])
    expect(unlessSystemError(read)).toBeUndefined();
});

test.each([unlessGone, unlessSystemError])('%o passes on a result and a TypeError', (unless) => {
  expect(unless(() => 0)).toBe(0);
  expect(() => unless(() => readFileSync(undefined))).toThrow(TypeError);
});
