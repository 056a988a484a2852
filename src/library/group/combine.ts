import type { Member } from './member.js';

/** The next bytes of the group, or undefined until its members have them ready. */
export type Combiner = () => Uint8Array | undefined;

/** Whoever has bytes gives them, in turn, so a slow member holds no other back. */
function interleave(members: Member[]): Combiner {
  let turn = 0;
  return () => {
    for (let tried = 0; tried < members.length; tried++) {
      const member = members[(turn = (turn + 1) % members.length)]!;
      if (member.readyBytes > 0) return member.take(Infinity);
    }
    return undefined;
  };
}

function xor(members: Member[]): Combiner {
  return () => {
    const length = Math.min(...members.map(({ readyBytes }) => readyBytes));
    if (length === 0) return undefined;
    const result = new Uint8Array(length);
    for (const member of members) {
      const bytes = member.take(length);
      for (let index = 0; index < length; index++) result[index]! ^= bytes[index]!;
    }
    return result;
  };
}

export const COMBINERS = { interleave, xor };
