import { X509Certificate } from 'node:crypto';
import type { Socket } from 'node:net';
import type { DetailedPeerCertificate, Server, TLSSocket } from 'node:tls';
import { certificatesIn } from '../../sources/server/credentials.js';

/**
 * TLS checks a client's certificate only at its handshake. Returns a function that takes the new
 * list of client CAs, and closes each connection whose CA has left the list.
 */
export function watchClientTrust(server: Server, firstList: string): (list: string) => void {
  const peerOf = (socket: Socket): string => `${socket.remoteAddress} ${socket.remotePort}`;
  /** A connection has no certificate until its handshake is over. */
  const clients = new Map<string, { socket: Socket; certificate?: DetailedPeerCertificate }>();
  let trusted = certificatesIn(firstList);
  server.on('connection', (socket: Socket) => {
    const peer = peerOf(socket);
    clients.set(peer, { socket });
    socket.on('close', () => clients.get(peer)?.socket === socket && clients.delete(peer));
  });
  server.on('secureConnection', (socket: TLSSocket) => {
    const client = clients.get(peerOf(socket));
    if (client) client.certificate = socket.getPeerCertificate(true);
  });
  return (list) => {
    const before = trusted;
    trusted = certificatesIn(list);
    if (before.every((old) => trusted.some(({ raw }) => raw.equals(old.raw)))) return;
    for (const { socket, certificate } of clients.values())
      if (!isIssuedUnder(certificate, trusted)) socket.destroy();
  };
}

/** Follows a chain to one of `authorities`. The client supplied the chain, so each signature is checked. */
function isIssuedUnder(
  link: DetailedPeerCertificate | undefined,
  authorities: X509Certificate[],
): boolean {
  if (link?.raw === undefined) return false;
  const certificate = new X509Certificate(link.raw);
  const isSignedBy = ({ publicKey }: X509Certificate): boolean => certificate.verify(publicKey);
  if (authorities.some(isSignedBy)) return true;
  const issuer = link.issuerCertificate as DetailedPeerCertificate | undefined;
  if (issuer === undefined || issuer === link) return false;
  return isSignedBy(new X509Certificate(issuer.raw)) && isIssuedUnder(issuer, authorities);
}
