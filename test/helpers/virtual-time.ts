import { vi } from 'vitest';

/** In virtual time, moves the time of day alone, as a computer's sleep or a new setting does. */
export function moveTimeOfDay(ms: number) {
  const timeOfDay = vi.mocked(Date.now);
  const before = timeOfDay.getMockImplementation();
  timeOfDay.mockImplementation(() => before() + ms);
}

/** Runs `job` on a clock that jumps from one timer to the next. It throws if the job hangs. */
export async function inVirtualTime<T>(job: () => Promise<T>, limitMs: number) {
  const realImmediate = setImmediate;
  const timers = new Set<{ at: number; run: () => void }>();
  let now = 0;
  const schedule = (run: () => void, ms = 0) => {
    const timer = { at: now + ms, run };
    timers.add(timer);
    return timer;
  };
  vi.stubGlobal('setTimeout', schedule);
  vi.stubGlobal('setImmediate', schedule);
  vi.stubGlobal('clearTimeout', (timer) => timers.delete(timer));
  const leadMs = Date.now() - performance.now();
  const timeOfDay = vi.spyOn(Date, 'now').mockImplementation(() => leadMs + now);
  vi.stubGlobal('performance', { now: () => now });
  try {
    let finished = false;
    const result = job().finally(() => (finished = true));
    result.catch(() => undefined);
    for (;;) {
      await new Promise(realImmediate);
      if (finished) return await result;
      const next = [...timers].reduce((a, b) => (b.at < a.at ? b : a), { at: Infinity, run() {} });
      if (next.at > limitMs) throw new Error(`hung at ${now} ms`);
      timers.delete(next);
      now = next.at;
      next.run();
    }
  } finally {
    vi.unstubAllGlobals();
    timeOfDay.mockRestore();
  }
}
