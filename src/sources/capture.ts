import type { Connection, Reply } from '../core/index.js';
import { abortable } from '../support/abortable.js';
import { GetrndError } from '../support/errors.js';
import { grouped } from '../support/sizes.js';
import { sizeOf } from '../support/wipe.js';
import { requireLocal, sourceOf } from './reply-source.js';

/**
 * Yields a device's samples from its first, with none left out, and throws at the first gap. An
 * estimate of entropy needs the worst stretches too, so these samples pass no test and no conditioner.
 * They are only for measuring: nothing may make a key from them, or serve them.
 */
export async function* captureSamples(
  connection: Connection,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const source = sourceOf(connection);
  requireLocal(source); // A server has no raw samples.
  /** The replies that later ones have yet to show to be whole. */
  const unconfirmed: Reply[] = [];
  let count = 0;
  const gapError = (cause: string): GetrndError =>
    new GetrndError(
      'link-garbled',
      `${source.info.port}: the samples have a gap after the first ${grouped(count)}: ${cause}`,
      'Samples with a gap cannot be measured. Mend that, and start again.',
    );

  for (let isFirst = true; ; isFirst = false) {
    const reports = await abortable(source.read(connection.settings.source, undefined, 1), signal);
    for (const [index, report] of reports.entries()) {
      if (report.kind === 'clean-end') continue;
      if (report.kind === 'garbled') throw gapError('the link garbled some bytes');
      if (report.kind === 'gap') {
        // A device marks the start of each job as a gap.
        if (isFirst && index === 0 && !report.isLinkFault) continue;
        throw gapError('the device fell silent, or reported a fault');
      }
      unconfirmed.push(report);
      while (unconfirmed.length > 0 && sizeOf(unconfirmed.slice(1)) >= report.unconfirmedBytes) {
        const { bytes } = unconfirmed.shift()!;
        const loss = source.firstLoss;
        const beforeLoss = bytes.subarray(0, (loss?.after ?? Infinity) - count);
        count += beforeLoss.length;
        if (beforeLoss.length > 0) yield beforeLoss;
        if (beforeLoss.length < bytes.length) throw gapError(loss!.cause);
      }
    }
  }
}
