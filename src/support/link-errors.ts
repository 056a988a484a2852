import { GetrndError, messageOf, hasCode } from './errors.js';

/** The end of a link that cannot be opened again. */
export class FinalLoss extends GetrndError {}

export function lostError(name: string, cause?: unknown): GetrndError {
  const detail = cause === undefined ? '' : ` (${messageOf(cause)})`;
  const message = `${name}: the device was unplugged or its link went down${detail}`;
  return new GetrndError('link-lost', message, 'Check the cable and try again.', { cause });
}

export function closedError(name: string): GetrndError {
  return new GetrndError('closed', `${name}: the device has been closed`);
}

export function isLinkFault(error: unknown): boolean {
  return hasCode(error, 'link-lost', 'link-silent', 'link-garbled');
}
