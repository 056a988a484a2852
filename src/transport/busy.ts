import { GetrndError } from '../support/errors.js';
import { ownServerAt } from './own-server.js';

const ONE_OWNER = 'A device has one owner at a time. Stop that one, or choose another with -d.';

/** `holder` is a process's id, or words for something else. */
export function busyError(name: string, holder?: number | string): GetrndError {
  const busy = (who: string, hint: string, way = ''): GetrndError =>
    new GetrndError('busy', `${name} is busy: ${who} is using it${way}`, hint);
  if (holder === undefined)
    return busy('another program', `${ONE_OWNER} If it is "getrnd serve", give -d its URL.`);
  if (typeof holder === 'string') return busy(holder, ONE_OWNER);
  const server = ownServerAt(holder);
  if (server === undefined) return busy(`process ${holder}`, ONE_OWNER);

  const who = `"getrnd serve" (process ${holder})`;
  const stop = `stop it${server.isService ? ' with "sudo systemctl stop getrnd"' : ''}`;
  if (server.url === undefined) {
    const hint = `It has no HTTP outlet. Read from one that it has, or ${stop}. With "--http 8642" it would serve "-d http://127.0.0.1:8642".`;
    return busy(who, hint);
  }
  // The flag is in the message, which `list` and a command that waits print too.
  const way = `; draw from it with "-d ${server.url}"${server.needsCredentials ? ' and its credentials' : ''}`;
  return busy(
    who,
    `That works for download, seed, sequence, test and feed. For other commands, ${stop}.`,
    way,
  );
}
