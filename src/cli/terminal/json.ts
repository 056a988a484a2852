const INDENT = '  ';
/** How many items of a long array are turned into text at a time. */
const SLICE = 10_000;

/** Returns JSON in plain ASCII. `JSON.stringify` leaves some characters that a terminal obeys. */
export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, undefined, indent).replace(
    /[^\n -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Yields indented JSON in pieces, since the whole may be longer than a string can be. */
export function* jsonPieces(value: unknown, lineStart = '\n'): Generator<string> {
  const whole = (part: unknown): string => toJson(part, INDENT.length).replaceAll('\n', lineStart);
  if (!isObject(value) || 'toJSON' in value) {
    yield whole(value ?? null);
    return;
  }
  const isArray = Array.isArray(value);
  const end = lineStart + (isArray ? ']' : '}');
  let separator = isArray ? '[' : '{';
  if (isArray && !value.some(isObject)) {
    for (let at = 0; at < value.length; at += SLICE) {
      yield separator + whole(value.slice(at, at + SLICE)).slice(1, -end.length);
      separator = ',';
    }
  } else {
    for (const [key, item] of Object.entries(value)) {
      if (item === undefined && !isArray) continue;
      yield separator + lineStart + INDENT + (isArray ? '' : `${toJson(key)}: `);
      yield* jsonPieces(item, lineStart + INDENT);
      separator = ',';
    }
  }
  yield separator === ',' ? end : whole(value);
}
