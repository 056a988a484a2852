/** A smaller gap between the two clocks is drift, not sleep. */
const SHORTEST_SLEEP_MS = 1000;

let sleptMs = 0;
let lastLeadMs = Date.now() - performance.now();

/**
 * Returns a monotonic time that includes system sleep. `performance.now()` stops while Linux
 * sleeps and the wall clock can be set back, so only the wall clock's forward jumps are added.
 */
export function ageClockMs(): number {
  const nowMs = performance.now();
  const leadMs = Date.now() - nowMs;
  if (leadMs - lastLeadMs >= SHORTEST_SLEEP_MS) sleptMs += leadMs - lastLeadMs;
  lastLeadMs = leadMs;
  return nowMs + sleptMs;
}
