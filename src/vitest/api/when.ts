// `vi.when`: gives a mock function an answer for each list of arguments.
import type { Mock } from '@vitest/spy';
import type { Library } from '../../harness/library/load.js';
import type { UserFunction } from './tasks.js';

interface Answer {
  readonly give: () => unknown;
  left: number;
  wasGiven: boolean;
}

interface Case {
  readonly args: unknown[];
  readonly answers: Answer[];
}

const WAYS: Record<string, (value: unknown) => unknown> = {
  thenReturn: (value) => value,
  thenThrow(value) {
    throw value;
  },
  thenResolve: (value) => Promise.resolve(value),
  thenReject: (value) => Promise.reject(value),
};

const casesByChain = new WeakMap<object, Case[]>();

export const isWhenChain = (value: unknown): boolean => casesByChain.has(value as object);

export function when(library: Library, mock: Mock, options?: { onUnmatched?: unknown }): object {
  if (!library.spy.isMockFunction(mock)) throw new TypeError('vi.when needs a mock from vi.fn() or vi.spyOn()');
  const { equals, getCustomEqualityTesters, iterableEquality } = library.expect;
  const cases: Case[] = [];
  const caseFor = (args: unknown[]): Case | undefined =>
    cases.find((each) => equals(args, each.args, [...getCustomEqualityTesters(), iterableEquality]));
  const original = mock.getMockImplementation() as UserFunction | undefined;
  mock.mockImplementation((...args: unknown[]) => {
    const answer = caseFor(args)?.answers.findLast(({ left }) => left > 0);
    if (answer) {
      answer.left--;
      answer.wasGiven = true;
      return answer.give();
    }
    const unmatched = options?.onUnmatched;
    if (unmatched === 'throw') throw new Error(`vi.when: no behavior defined for ${library.display.inspect(args)}`);
    return (typeof unmatched === 'function' ? unmatched : original)?.(...args);
  });

  function link(answers?: Answer[]): object {
    const chain: Record<PropertyKey, unknown> = {
      calledWith(...args: unknown[]) {
        const found = caseFor(args) ?? { args, answers: [] };
        if (!cases.includes(found)) cases.push(found);
        return link(found.answers);
      },
      [Symbol.dispose]: () => void mock.mockImplementation(original ?? (() => {})),
    };
    for (const [name, way] of answers ? Object.entries(WAYS) : []) {
      const add = (value: unknown, { times = Infinity } = {}): object => {
        if (times <= 0) throw new RangeError('vi.when: the option times must be greater than 0');
        answers?.push({ give: () => way(value), left: times, wasGiven: false });
        return chain;
      };
      chain[name] = add;
      chain[`${name}Once`] = (value: unknown) => add(value, { times: 1 });
    }
    casesByChain.set(chain, cases);
    return chain;
  }
  return link();
}

const isUsedUp = ({ left, wasGiven }: Answer): boolean => left <= 0 || (left === Infinity && wasGiven);

export function toHaveBeenExhausted(library: Library, chain: unknown) {
  const cases = casesByChain.get(chain as object);
  if (!cases) throw new TypeError('toHaveBeenExhausted needs what vi.when() returned');
  const open = cases.filter(({ answers }) => answers.length === 0 || !answers.every(isUsedUp));
  const pass = cases.length > 0 && open.length === 0;
  const calls = open.map(({ args }) => library.display.inspect(args)).join(', ');
  const message = pass
    ? 'expected an answer to be left, but all were used'
    : `expected all answers to be used, but some are left: ${calls}`;
  return { pass, message: () => message };
}
