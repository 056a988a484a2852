import { DATA } from './memory';
import { wipeSha256 } from './sha256';
import { wipeSha512 } from './sha512';

/** Zeroes what conditioning `length` bytes has left behind, since it may become a key. */
export function wipeConditioners(length: usize): void {
  memory.fill(DATA, 0, length);
  wipeSha256();
  wipeSha512();
}
