/** `PORT` or `HOST:PORT`, with the host as a URL would have it; undefined for anything else. */
export function splitAddress(text: string): { host: string; port: number } | undefined {
  const [, host = '127.0.0.1', port] =
    /^(?:(\[[\da-f:.]+\]|[\w.-]+):)?(\d{1,5})$/i.exec(text) ?? [];
  return Number(port) <= 65_535 ? { host, port: Number(port) } : undefined;
}
