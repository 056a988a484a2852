import { constants, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { sha256 } from '@noble/hashes/sha2.js';
import { errnoOf } from '../support/errors.js';
import { closeAfter } from '../support/system-files.js';
import { wipe } from '../support/wipe.js';
import { nameBeside } from './beside.js';
import { KINDS, type Provenance } from './provenance.js';

// The record beside a partial file says what made its bytes. README.md has the format.

const FORMAT = 1;
const LONGEST = 4096;
const HEAD_BYTES = 256;

interface Head {
  bytes: number;
  sha256: string;
}

export interface Recorded extends Provenance {
  /** A hash of a finished file's start, to detect that another program has replaced the file. */
  head?: Head;
}

type Stored = Recorded & { format: number };

function recordPath(file: string): string {
  return nameBeside(file, '.partial.json');
}

export function removeRecord(file: string): void {
  rmSync(recordPath(file), { force: true });
}

/** Writes the record. With `head` it describes `file` itself, and otherwise its partial file. */
export function writeRecord(file: string, provenance: Provenance, head?: Head): void {
  const stored: Stored = { format: FORMAT, ...provenance, head };
  removeRecord(file); // Made anew, so that it cannot be a link that someone planted.
  writeFileSync(recordPath(file), `${JSON.stringify(stored)}\n`, { flag: 'wx', mode: 0o600 });
}

/** Returns undefined if the file has no record. Throws if its record cannot be used. */
export function readRecord(file: string, isFinished: boolean): Recorded | undefined {
  const path = recordPath(file);
  let stored: Partial<Stored> | null;
  try {
    stored = JSON.parse(new TextDecoder().decode(startOf(path))) as typeof stored;
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return undefined;
    stored = null;
  }
  if (Number(stored?.format) > FORMAT) throw new Error(`${path} is from a newer getrnd`);
  if (!isWhole(stored))
    throw new Error(`its record, ${path}, is damaged; delete that to resume without one`);
  return (stored.head !== undefined) === isFinished ? stored : undefined;
}

function isWhole(stored: Partial<Stored> | null): stored is Stored {
  if (stored?.format !== FORMAT) return false;
  const { sources, conditioners, minEntropy = NaN, head, doubtful = [] } = stored;
  return (
    KINDS.every((kind) => typeof stored[kind] === 'boolean') &&
    [sources, conditioners].every((names) => Array.isArray(names) && names.length > 0) &&
    minEntropy >= 0.1 &&
    minEntropy <= 8 &&
    Array.isArray(doubtful) &&
    doubtful.every(
      (one) => Number.isSafeInteger(one?.from) && one.from >= 0 && one.from <= one.to,
    ) &&
    (head === undefined || head?.bytes >= 0)
  );
}

/** Returns whether the record was written for the open file. */
export function describesFile({ head }: Recorded, fd: number): boolean {
  return !head || headOf(fd, Math.min(head.bytes, HEAD_BYTES)).sha256 === head.sha256;
}

export function headOf(fd: number, most = HEAD_BYTES): Head {
  const start = Buffer.alloc(most);
  const bytes = readSync(fd, start, { position: 0 });
  const digest = sha256(start.subarray(0, bytes));
  wipe(start);
  return { bytes, sha256: Buffer.from(digest).toString('hex') };
}

function startOf(path: string): Buffer {
  const bytes = Buffer.alloc(LONGEST);
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return closeAfter(fd, () => bytes.subarray(0, readSync(fd, bytes)));
}
