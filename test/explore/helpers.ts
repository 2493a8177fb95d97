export const pathsIn = ({ output }) => Array.from(output.matchAll(/^Finding .*: (\S+)$/gm), ([, path]) => path);
export const actsIn = (text) => text.match(/^ +(Given|When|And) .*/gm).map((line) => line.trim());
export const explore = (made, ...flags) => made.cli(['explore', '--seed', '3', '--runs', '60', ...flags]);

/** A bank with a whole model. `BUG` in the environment switches a fault on. */
export const BANK = `
import { type Act, claim, must, Observes, Refusal, ref, type Situation, When } from 'cucumber-claims';
import { z } from 'zod';
const bugs = (process.env.BUG ?? '').split(',');
class Bank {
  accounts = new Map<string, number>();
  open(name, balance) {
    if (this.accounts.has(name)) throw new Refusal('taken');
    this.accounts.set(name, balance);
  }
  pay(from, to, amount) {
    const { accounts } = this;
    if (!accounts.has(from) || !accounts.has(to)) throw new Refusal('no such account');
    if (amount > accounts.get(from) + (bugs.includes('one over') && amount > 500 ? 1 : 0)) throw new Refusal('not enough');
    const before = accounts.get(to);
    accounts.set(from, accounts.get(from) - amount);
    accounts.set(to, (bugs.includes('self') ? before : accounts.get(to)) + amount);
  }
}
const Account = z.object({ name: z.string().min(1), balance: z.int().min(0).max(1_000_000) });
export const Accounts = claim.list('accounts', Account, { key: 'name', singular: 'account' });
@Observes(Accounts)
class Stored {
  constructor(private bank: Bank) {}
  observe() { return Array.from(this.bank.accounts, ([name, balance]) => ({ name, balance })); }
}
@When('{string} opens an account with {int}')
export class Open {
  static params = Account;
  constructor(private bank: Bank) {}
  rules({ params, claims }: Situation<typeof Open>) { must(!claims.of(Accounts).has(params.name), 'the name is free', 'taken'); }
  act({ params, claims }: Act<typeof Open>) { this.bank.open(params.name, params.balance); claims.of(Accounts).add(params); }
}
@When('{string} pays {string} {int}')
export class Pay {
  static params = z.object({ from: ref(Accounts), to: ref(Accounts), amount: z.int().min(1) });
  constructor(private bank: Bank) {}
  rules({ params: { from, to, amount }, claims }: Situation<typeof Pay>) {
    const payer = claims.of(Accounts).get(from);
    must(payer && claims.of(Accounts).has(to), 'both have accounts', 'no such account');
    must(amount <= payer.balance, 'the payer has the money', 'not enough');
  }
  act({ params: { from, to, amount }, claims }: Act<typeof Pay>) {
    this.bank.pay(from, to, amount);
    const accounts = claims.of(Accounts);
    accounts.update(from, { balance: accounts.get(from).balance - amount });
    accounts.update(to, { balance: accounts.get(to).balance + amount });
  }
}`;
