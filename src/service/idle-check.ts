import type { Pool } from '../core/index.js';

/** How much one check tests: enough for the predictors to find a fault, plus the gate's hold-back. */
const FRESH_BYTES = 64_000;
/** A pipe cannot be flushed, so a check must read past the old bytes that are queued in it. */
const PIPE_BACKLOG_BYTES = 512_000;

/** Tests fresh bytes from each device on a timer, so that a server with no clients sees a fault too. */
export function checkRegularly(pool: Pool, intervalSeconds: number, signal: AbortSignal): void {
  const checkAll = (): void => {
    for (const connection of pool.connections) {
      const backlog = connection.source.info.transport === 'pipe' ? PIPE_BACKLOG_BYTES : 0;
      pool.check(connection, backlog + FRESH_BYTES);
    }
  };
  const timer = setInterval(checkAll, 1000 * intervalSeconds);
  signal.addEventListener('abort', () => clearInterval(timer));
}
