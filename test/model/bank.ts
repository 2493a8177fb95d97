import { z } from 'zod';
import { actor, claim, mayRefuse, must, observe, Refusal, SetUp } from '../engine/in-process.js';

/** A bank with a whole model. Set `bank.bug` to make it go wrong in one way, and give `changes` to alter the actor. */
export function declareBank(changes = {}) {
  const bank = { bug: '', accounts: new Map(), sent: 0 };
  const Accounts = claim.list('accounts', z.object({ name: z.string(), balance: z.int() }), {
    key: 'name',
    singular: 'account',
    initial: [
      { name: 'Ann', balance: 100 },
      { name: 'Bo', balance: 0 },
    ],
  });
  observe(Accounts, () => Array.from(bank.accounts, ([name, balance]) => ({ name, balance })));
  SetUp()(
    class Open {
      setUp() {
        bank.accounts = new Map([
          ['Ann', 100],
          ['Bo', 0],
        ]);
      }
    },
  );

  function pay(from, to, amount) {
    const { accounts, bug } = bank;
    bank.sent++;
    if (bug === 'closed') throw new Refusal('the bank is closed');
    if (!accounts.has(from) || !accounts.has(to)) throw new Refusal('no such account');
    if (amount > accounts.get(from) && bug !== 'overdraft')
      throw new Refusal(bug === 'reason' ? 'try later' : 'not enough money');
    accounts.set(from, accounts.get(from) - amount).set(to, accounts.get(to) + amount);
    return { left: accounts.get(bug === 'answer' ? to : from), at: new Date() };
  }

  const Pay = actor('{string} pays {string} {int}', {
    name: 'Pay',
    params: z.object({ from: z.string(), to: z.string(), amount: z.int() }),
    result: z.object({ left: z.number() }),
    rules({ params: { from, to, amount }, claims }) {
      const payer = claims.of(Accounts).get(from);
      must(payer && claims.of(Accounts).has(to), 'both have accounts', 'no such account');
      must(amount <= payer.balance, 'the payer has the money', /not enough/g);
      mayRefuse(amount === 13, 'the sum is unlucky');
    },
    expected: ({ params: { from, amount }, claims }) => ({ left: claims.of(Accounts).get(from).balance - amount }),
    async act({ params: { from, to, amount }, claims }) {
      const answer = pay(from, to, amount);
      const accounts = claims.of(Accounts);
      accounts.update(from, { balance: accounts.get(from).balance - amount });
      accounts.update(to, { balance: accounts.get(to).balance + amount });
      return answer;
    },
    ...changes,
  });
  return { bank, Accounts, Pay };
}
