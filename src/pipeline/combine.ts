import type { ConditionerName } from '../entropy/conditioners/names.js';
import type { PoolMember } from './member.js';

/** The pool's next bytes, or undefined until its members have them ready. */
export type Combiner = () => Uint8Array | undefined;

/** With no `conditioner`, each member uses its own. */
type CreateCombiner = (members: PoolMember[], conditioner?: ConditionerName) => Combiner;

/** Whoever has bytes gives them, in turn, so a slow member holds no other back. */
const interleave: CreateCombiner = (members, conditioner) => {
  let turn = 0;
  return () => {
    for (let tried = 0; tried < members.length; tried++) {
      const member = members[(turn = (turn + 1) % members.length)]!;
      if (member.hasReply) return member.take(conditioner);
    }
    return undefined;
  };
};

const xor: CreateCombiner = (members, conditioner) => {
  const unused: Uint8Array[] = [];
  return () => {
    members.forEach((member, index) => {
      if (unused[index]?.length) return;
      unused[index] = member.hasReply ? member.take(conditioner) : new Uint8Array(0);
    });
    const length = Math.min(...unused.map((bytes) => bytes.length));
    if (length === 0) return undefined;
    const result = new Uint8Array(length);
    unused.forEach((bytes, index) => {
      for (let at = 0; at < length; at++) result[at]! ^= bytes[at]!;
      unused[index] = bytes.subarray(length);
    });
    return result;
  };
};

export const COMBINERS = { interleave, xor };
