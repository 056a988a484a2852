import { Agent, get, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { Agent as TlsAgent, get as getOverTls } from 'node:https';
import type { Socket } from 'node:net';
import { GetrndError, errnoOf, hasCode, messageOf, usageError } from '../../support/errors.js';
import { joinAndWipe, wipe } from '../../support/wipe.js';
import type { TlsIdentity, ServerCredentials } from './credentials.js';
import { isLoopback, readCertificates, readIdentity, readToken } from './credentials.js';
import { watchSilence, type SilenceWatch } from './silence.js';
import { checkByHandshake } from './trial-handshake.js';

const LONGEST_ERROR = 4096;

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  body: Uint8Array;
  /** The longest that this process was stopped while it waited. */
  suspendedMs: number;
}

/** Says whether a connection leads to the process that we mean. */
export type PeerCheck = (socket: Socket) => boolean;

export function parseServerUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // Not quoted, as it may hold a password.
  if (url === undefined || url.username || url.password || url.search) {
    throw usageError(
      "a server's URL is https://HOST:PORT, with no user, password or query",
      'A token goes in --token-file.',
    );
  }
  if (url.protocol === 'http:' && !isLoopback(url.hostname)) {
    throw usageError(
      `${url.origin} is not loopback, and anyone between could read its bytes`,
      'Use https://.',
    );
  }
  return url;
}

/** Requests to one getrnd server. It follows no redirect, and uses no proxy. */
export class Client {
  readonly name: string;
  /** How many bytes of answers have come so far. */
  receivedBytes = 0;
  readonly #agent: Agent;
  readonly #headers: Record<string, string>;
  readonly #checkedSockets = new WeakSet<Socket>();

  static async open(
    address: string,
    credentials: ServerCredentials,
    isRightPeer?: PeerCheck,
  ): Promise<Client> {
    const { tlsCert, tlsKey } = credentials;
    const url = parseServerUrl(address);
    if ((tlsCert === undefined) !== (tlsKey === undefined))
      throw usageError('--tls-cert and --tls-key go together');
    const identity =
      tlsCert && url.protocol !== 'http:' ? readIdentity(tlsCert, tlsKey!) : undefined;
    if (identity) await checkByHandshake(identity);
    return new Client(url, credentials, identity, isRightPeer);
  }

  private constructor(
    url: URL,
    { tokenFile, ca }: ServerCredentials,
    identity?: TlsIdentity,
    private readonly isRightPeer?: PeerCheck,
  ) {
    this.name = url.origin + url.pathname.replace(/(\/v1\/bytes)?\/*$/, '');
    this.#headers =
      tokenFile === undefined ? {} : { Authorization: `Bearer ${readToken(tokenFile)}` };
    this.#agent =
      url.protocol === 'http:'
        ? new Agent({ keepAlive: true })
        : new TlsAgent({
            keepAlive: true,
            rejectUnauthorized: true,
            ca: ca ? readCertificates(ca) : undefined,
            cert: identity?.cert,
            key: identity?.key,
          });
  }

  /**
   * Returns the whole answer. It rejects on a 401 or 403, and on a 200 of more than `most` bytes. It
   * gives up on a silent server, unless `isAlive` finds that it is only slow.
   */
  async get(
    route: string,
    most: number,
    signal?: AbortSignal,
    isAlive?: () => Promise<boolean>,
  ): Promise<Answer> {
    for (;;) {
      const watch = watchSilence(this.name, isAlive);
      try {
        const answer = await this.#get(route, most, watch, signal);
        if (!(answer.status === 408 && watch.wasSuspended())) return answer;
      } catch (error) {
        // The server drops a client that is suspended, as by Ctrl-Z. That is no link fault, so ask again.
        if (!(watch.wasSuspended() && hasCode(error, 'link-lost', 'no-device'))) throw error;
      } finally {
        watch.stop();
      }
    }
  }

  async #get(
    route: string,
    most: number,
    watch: SilenceWatch,
    signal?: AbortSignal,
  ): Promise<Answer> {
    const response = await this.#request(route, watch, signal);
    const status = response.statusCode!;
    const chunks: Buffer[] = [];
    let length = 0;
    try {
      for await (const chunk of response as AsyncIterable<Buffer>) {
        chunks.push(chunk);
        length += chunk.length;
        this.receivedBytes += chunk.length;
        if (length <= (status === 200 ? most : LONGEST_ERROR)) continue;
        if (status !== 200) break;
        throw this.garbled(`it sent more than the ${most} bytes asked for`);
      }
    } catch (cause) {
      wipe(...chunks);
      signal?.throwIfAborted();
      if (cause instanceof GetrndError) throw cause;
      throw new GetrndError(
        'link-lost',
        `${this.name}: the reply was cut short`,
        'Run "getrnd status" on it.',
        { cause },
      );
    }
    if (status === 401 || status === 403) {
      throw new GetrndError(
        'no-permission',
        `${this.name}: permission denied (${status})`,
        this.#headers.Authorization === undefined
          ? 'Give its token with --token-file.'
          : "Check that --token-file holds this server's token.",
      );
    }
    const { headers } = response;
    return { status, headers, body: joinAndWipe(chunks), suspendedMs: watch.suspendedMs() };
  }

  garbled(problem: string): GetrndError {
    return new GetrndError(
      'link-garbled',
      `${this.name}: ${problem}`,
      'Check that the URL is that of a getrnd server.',
    );
  }

  close(): void {
    this.#agent.destroy();
  }

  #request(
    route: string,
    watch: SilenceWatch,
    signal: AbortSignal | undefined,
  ): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      const options = { agent: this.#agent, headers: this.#headers, signal };
      let answered = false;
      const request = (this.#agent instanceof TlsAgent ? getOverTls : get)(
        this.name + route,
        options,
        (response) => {
          answered = true;
          if (this.#hasRightPeer(response.socket)) return resolve(response);
          response.destroy();
          const message = `${this.name} is answered by another process than the server`;
          reject(new GetrndError('no-device', message));
        },
      );
      watch.follow(request);
      request.on('error', (cause) => {
        if (answered) return;
        if (signal?.aborted) reject(signal.reason as Error);
        else if (cause instanceof GetrndError) reject(cause);
        // The server may close a kept connection just as we use it again.
        else if (request.reusedSocket && errnoOf(cause) === 'ECONNRESET')
          resolve(this.#request(route, watch, signal));
        else reject(this.#unreachable(cause));
      });
    });
  }

  /** Checks each connection at its first answer, since a socket has no owner before it is accepted. */
  #hasRightPeer(socket: Socket): boolean {
    if (this.isRightPeer === undefined || this.#checkedSockets.has(socket)) return true;
    if (!this.isRightPeer(socket)) return false;
    this.#checkedSockets.add(socket);
    return true;
  }

  #unreachable(cause: unknown): GetrndError {
    const reason = (cause as { reason?: string }).reason ?? (messageOf(cause) || errnoOf(cause));
    const hint =
      'Check that it runs. A private CA needs --ca; a client certificate, --tls-cert and --tls-key.';
    return new GetrndError('no-device', `cannot reach ${this.name}: ${reason}`, hint, { cause });
  }
}
