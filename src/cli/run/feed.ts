import { openPool } from '../../connect/open-pool.js';
import { checkCanFeed, feedKernel } from '../../service/kernel-feed.js';
import { abortable } from '../../support/abortable.js';
import type { Context } from '../context.js';
import type { PoolFlags } from '../flags/pool.js';
import { printJson } from '../terminal/print.js';
import { orFromService, poolSettings, untilStopped } from './devices.js';

type FeedFlags = PoolFlags & { interval: number; once?: boolean };

export function runFeed(flags: FeedFlags, context: Context): Promise<void> {
  return untilStopped(feed(flags, context), context);
}

async function feed(flags: FeedFlags, context: Context): Promise<void> {
  const { reporter } = context;
  checkCanFeed();
  reporter.neverFallSilent();
  const settings = poolSettings(flags, context);
  const pool = await openPool({
    ...settings,
    ...orFromService(context),
    hardwareOnlyFor: 'the kernel',
  });
  const { keys } = pool;
  const stop = new AbortController();
  let firstReport: Promise<void> | void | undefined;
  let feeds = 0;
  const feeding = feedKernel(keys.make.bind(keys), {
    intervalSeconds: flags.interval,
    signal: stop.signal,
    notify: reporter.notify,
    onFeed(fed) {
      const message = `Fed the kernel ${fed.bytes} bytes, ${fed.credited ? 'credited' : 'not credited'}`;
      if (flags.once) stop.abort();
      feeds++;
      if (feeds > 1) return reporter.notify({ kind: 'trace', message });
      const emulated = pool.statuses.some(({ info }) => info?.emulated);
      firstReport = flags.json
        ? printJson({ ...fed, emulated })
        : reporter.say(flags.once ? message : `${message}; again every ${flags.interval} s`);
    },
  });
  try {
    await abortable(
      Promise.race([feeding, pool.ended.then((error) => Promise.reject(error))]),
      context.signal,
    );
    await firstReport;
  } finally {
    stop.abort();
    await pool.close();
  }
}
