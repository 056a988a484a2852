import { usageError } from './errors.js';

const SIZE =
  /^(?<whole>\d+(?:_\d+)*|[1-9]\d{0,2}(?:,\d{3})+|(?=\.\d))(?:\.(?<fraction>\d+))?(?:e(?<exponent>[+-]?\d{1,2}))?\s*(?:(?<prefix>[kmgt])(?<suffix>b|ib)?|b)?$/i;

/** Parses a size as coreutils does: kB to TB are powers of 1000; K to T and KiB to TiB, of 1024. */
export function parseSize(text: string): number {
  // A server parses a size for each request, and nearly all are plain numbers.
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const refuse = (problem: string): never => {
    const hint = 'Write it as 4096, 10MB, 1.5GiB or 1e6.';
    throw usageError(`the size "${text}" ${problem}`, hint);
  };
  const parts = SIZE.exec(text.trim())?.groups ?? refuse('cannot be read');
  const { whole = '', fraction = '', exponent = '0', prefix, suffix } = parts;
  // "100.000" means a hundred thousand in much of the world.
  if (/^[1-9]\d{0,2}\.000(?![\de])/i.test(text.trim()))
    refuse(`could mean ${whole} or ${whole},000`);
  const base = suffix?.toLowerCase() === 'b' ? 1000n : 1024n;
  const unit = base ** BigInt(prefix ? 1 + 'kmgt'.indexOf(prefix.toLowerCase()) : 0);

  // BigInt, because 1.1 × 1000 is not 1100 in a double.
  const shift = BigInt(Number(exponent) - fraction.length);
  const digits = BigInt(whole.replace(/[_,]/g, '') + fraction);
  const scaled = digits * unit * 10n ** (shift > 0n ? shift : 0n);
  const divisor = 10n ** (shift < 0n ? -shift : 0n);
  if (scaled % divisor !== 0n) refuse('is not a whole number of bytes');
  const bytes = scaled / divisor;
  if (bytes > Number.MAX_SAFE_INTEGER)
    refuse(`is over the limit, ${Number.MAX_SAFE_INTEGER} bytes`);
  return Number(bytes);
}

export function formatSize(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];
  let power = 0;
  while (bytes / 1000 ** power >= 999.5 && power < units.length - 1) power++;
  const value = power === 0 ? Math.round(bytes) : (bytes / 1000 ** power).toPrecision(3);
  return `${value} ${units[power]}`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

/** Formats as 1,234,567. `toLocaleString` would slow start-up by loading the locale data. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Formats as "1 byte" or "1,234 bytes". */
export function counted(number: number, one: string, many = `${one}s`): string {
  return `${grouped(number)} ${number === 1 ? one : many}`;
}
