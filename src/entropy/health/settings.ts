import { usageError } from '../../support/errors.js';

export interface HealthSettings {
  /** The false-alarm probability of the two standard tests and of the predictors. Default 2^−30. */
  alpha?: number;
  /** The same for their failure tier. Default 2^−60. */
  failureAlpha?: number;
  /** The adaptive proportion test's window, in bytes. Default 512. */
  window?: number;
}

export function resolveHealthSettings({
  alpha = 2 ** -30,
  failureAlpha = Math.min(alpha, 2 ** -60),
  window = 512,
}: HealthSettings): Required<HealthSettings> {
  if (!(failureAlpha >= 2 ** -100 && failureAlpha <= alpha && alpha <= 2 ** -10)) {
    const message = `health tests need 2^-100 <= failureAlpha <= alpha <= 2^-10, not ${failureAlpha} and ${alpha}`;
    throw usageError(message);
  }
  if (!Number.isInteger(window) || window < 16 || window > 65_536) {
    throw usageError(`the test window must be 16 to 65536 bytes, not ${window}`);
  }
  return { alpha, failureAlpha, window };
}
