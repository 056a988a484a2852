import { readSync } from 'node:fs';
import { strayTextFinder } from '../formats/stray-text.js';
import { AlarmPolicy } from '../entropy/health/alarm-policy.js';
import { healthFailure, TestFailure } from '../entropy/health/failures.js';
import { marksOf } from '../entropy/health/marks.js';
import { HealthMonitor } from '../entropy/health/monitor.js';
import { ReplyMemory } from '../entropy/health/replay.js';
import { isUnfiltered, type SourceName } from '../entropy/sources.js';
import { noticeAbort } from '../support/abortable.js';
import { grouped } from '../support/sizes.js';
import { claimOnFile, type Provenance } from './provenance.js';
import { cannotResume } from './resumable.js';
import type { OpenContext } from './sink.js';

const BLOCK = 16_000;
const BLOCKS_A_PAUSE = 64;
/** How much of each end of a file is looked at. So many random bytes are never all text or zero. */
const EDGE_BYTES = 32;
/** A shorter file is not checked for text: even 12 random bytes are all printable once in 100,000 files. */
const FEWEST_LETTERS = 12;
/** A shorter file is not compared with the new bytes, which could equal it by chance. */
const FEWEST_TO_RECOGNISE = 8;

/**
 * Runs the health tests on a file that is being resumed. Returns a function that throws if new bytes
 * repeat the start of the file, or a recent part of it.
 */
export async function testKeptBytes(
  { path, fd, size }: { path: string; fd: number; size: number },
  provenance: Provenance,
  { signal, onTested }: OpenContext,
): Promise<(bytes: Uint8Array) => void> {
  const claim = claimOnFile(provenance);
  const unfiltered = (provenance.sources as SourceName[]).some(isUnfiltered);
  const memory = new ReplyMemory();
  const monitor = new HealthMonitor(claim, unfiltered, {}, memory, provenance.narrow);
  const policy = new AlarmPolicy({ name: path, monitor });
  const read = (position: number, length: number): Buffer => {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(fd, bytes, { position }));
  };

  const edge = Math.min(size, EDGE_BYTES);
  const head = read(0, edge);
  const tail = read(size - edge, edge);
  if (edge >= (unfiltered ? EDGE_BYTES : FEWEST_LETTERS)) {
    // Raw noise with a narrow range may be all printable, so only letters and digits count as text there.
    const text = unfiltered ? /^[\w+/]+$/ : /^[ -~\t\r\n]+$/;
    const isText = (bytes: Buffer): boolean =>
      text.test(bytes.toString('latin1')) && new Set(bytes).size > 4;
    if (isText(head) || isText(tail)) throw cannotResume(path, 'it holds text');
    if (tail.every((byte) => byte === 0))
      throw cannotResume(path, 'it ends in zeros, as a power cut can leave a file');
  }
  if (provenance.untested) return () => undefined;

  const findText = provenance.raw ? undefined : strayTextFinder(read(0, BLOCK));
  for (let at = 0, length: number; at < size; at += length) {
    length = size - at < 2 * BLOCK ? size - at : BLOCK; // No short last block.
    const block = read(at, length);
    const stray = findText?.(block);
    if (stray) throw cannotResume(path, `it holds text after ${grouped(stray.at)} bytes`);
    try {
      policy.test(block);
    } catch (error) {
      if (!(error instanceof TestFailure)) throw error;
      const { test, detail } = error.objection;
      throw cannotResume(path, `from byte ${grouped(at)} it fails the ${test} test: ${detail}`);
    }
    if ((at / BLOCK) % BLOCKS_A_PAUSE !== 0) continue;
    onTested?.(at, size);
    await noticeAbort(signal);
  }

  const NEW = -1;
  const recall = memory.open(NEW);
  const isTiny = size >= FEWEST_TO_RECOGNISE && size < EDGE_BYTES;
  return (bytes) => {
    const repeats =
      (recall(marksOf(bytes, claim)) ?? NEW) !== NEW ||
      (isTiny && head.equals(bytes.subarray(0, size)));
    if (repeats && !unfiltered)
      throw healthFailure(
        `the device failed the replay test: it repeats bytes that ${path} already holds`,
      );
  };
}
