/** Less than this is the two clocks' drift. */
const SHORTEST_SLEEP_MS = 1000;

let sleptMs = 0;
let lastLeadMs = Date.now() - performance.now();

/**
 * The clock by which bytes age. `performance.now()` stands still while Linux sleeps, and the time of day
 * can be set back, so this adds the time of day's forward jumps to the first.
 */
export function ageClockMs(): number {
  const nowMs = performance.now();
  const leadMs = Date.now() - nowMs;
  if (leadMs - lastLeadMs >= SHORTEST_SLEEP_MS) sleptMs += leadMs - lastLeadMs;
  lastLeadMs = leadMs;
  return nowMs + sleptMs;
}
