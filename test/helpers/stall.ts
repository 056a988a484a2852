/**
 * The message of an assertion that a stalled process can rightly fail: a device that pauses is a
 * quiet line, a client that pauses is idle, and a host that pauses stops its clock.
 */
export const IF_STALLED = 'unless a process stalled';

/** Runs a test again after such an assertion, and after no other. */
export const AGAIN_IF_STALLED = { retry: { count: 3, condition: new RegExp(IF_STALLED) } };
