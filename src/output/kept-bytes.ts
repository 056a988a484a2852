import { readSync } from 'node:fs';
import { setImmediate as breathe } from 'node:timers/promises';
import { strayTextFinder } from '../analysis/input/stray-text.js';
import { AlarmLog, ONE_TOO_MANY } from '../entropy/health/alarms.js';
import { healthFailure } from '../entropy/health/gate.js';
import { marksOf } from '../entropy/health/marks.js';
import { HealthMonitor } from '../entropy/health/monitor.js';
import { ReplyMemory } from '../entropy/health/replay.js';
import { isUnfiltered, type SourceName } from '../entropy/sources.js';
import { grouped } from '../support/sizes.js';
import { claimOnOutput, type Provenance } from './provenance.js';
import { cannotResume } from './resumable.js';
import type { OpenContext } from './sink.js';

const BLOCK = 16_000;
const BLOCKS_A_BREATH = 64;
/** So many random bytes are never all text or all zero. */
const TELLTALE_BYTES = 32;
/** So many are all text once in 100,000 files. */
const FEWEST_LETTERS = 12;
/** Fewer are too few to know again. */
const FEWEST_TO_RECOGNISE = 8;

/**
 * Runs the health tests on all that a file holds. What it returns refuses new bytes that repeat the
 * start of the file, or a recent part of it.
 */
export async function testKeptBytes(
  { path, fd, size }: { path: string; fd: number; size: number },
  provenance: Provenance,
  { signal, onTested }: OpenContext,
): Promise<(bytes: Uint8Array) => void> {
  const claim = claimOnOutput(provenance);
  const unfiltered = (provenance.sources as SourceName[]).some(isUnfiltered);
  const memory = new ReplyMemory();
  const monitor = new HealthMonitor(claim, unfiltered, {}, memory);
  const alarms = new AlarmLog();
  const read = (position: number, length: number): Buffer => {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(fd, bytes, { position }));
  };

  const edge = Math.min(size, TELLTALE_BYTES);
  const [head, tail] = [read(0, edge), read(size - edge, edge)];
  if (edge >= (unfiltered ? TELLTALE_BYTES : FEWEST_LETTERS)) {
    // Raw noise may well keep to the range of the letters.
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
    const verdict = monitor.judge(block);
    alarms.countReply();
    const isTooMany = verdict.outcome === 'alarm' && !unfiltered && alarms.raise();
    if (verdict.outcome === 'failure' || isTooMany) {
      const detail = verdict.detail + (isTooMany ? `, ${ONE_TOO_MANY}` : '');
      throw cannotResume(
        path,
        `from byte ${grouped(at)} it fails the ${verdict.test} test: ${detail}`,
      );
    }
    if ((at / BLOCK) % BLOCKS_A_BREATH !== 0) continue;
    onTested?.(at, size);
    await breathe();
    signal.throwIfAborted();
  }

  const NEW = -1;
  const recall = memory.open(NEW);
  const isTiny = size >= FEWEST_TO_RECOGNISE && size < TELLTALE_BYTES;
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
