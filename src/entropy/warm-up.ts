import { Conditioner } from './conditioners/conditioner.js';
import { HealthMonitor } from './health/monitor.js';
import { probeBytes } from './kernels.js';

const REPLIES = 60;

/**
 * Checks the kernels, and runs the hot code on bytes that go nowhere, so that the compilers are done
 * before a device's first reply. Each step is short, and the caller may stop after any.
 */
export function* warmUp(): Generator<void> {
  const monitor = new HealthMonitor(7, false);
  yield;
  const hash = new Conditioner('sha256', 7);
  let reply: Uint8Array = probeBytes(16_000);
  for (let count = 0; count < REPLIES; count++) {
    yield;
    reply = hash.push(reply);
    monitor.judge(reply);
  }
}
