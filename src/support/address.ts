/** Parses `PORT` or `HOST:PORT`. An IPv6 host keeps its brackets. */
export function splitAddress(text: string): { host: string; port: number } | undefined {
  const [, host = '127.0.0.1', port] =
    /^(?:(\[[\da-f:.]+\]|[\w.-]+):)?(\d{1,5})$/i.exec(text) ?? [];
  return Number(port) <= 65_535 ? { host, port: Number(port) } : undefined;
}
