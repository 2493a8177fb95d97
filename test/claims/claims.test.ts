import assert from 'node:assert/strict';
import { it } from 'node:test';
import { exits, omits, says } from '../helpers/results.js';
import { actor, toDos } from '../helpers/to-dos.js';

const TWO = ['Given I add these to-dos:', '| Name | STATE |', '| Post | |', '| Bank | waiting |'];

it('every built-in phrase holds when it should, and fails when it should not', async () => {
  const holding = [
    ['the to-dos are:', '| state | name |', '| Waiting | Bank |', '| next | Post |'],
    ['the to-dos include:', '| name |', '| Post |'],
    ['the to-dos do not include:', '| name | state |', '| Post | Done |'],
    ['there are 2 to-dos'],
    ['the to-do "Post" has state "Next"'],
    ['the to-do "Bank" has State Waiting'],
    ['the balance is 0'],
    ['the balance is "0"'],
    ['all claims hold'],
    ['it took less than 60,000 ms'],
  ];
  const failing = [
    [['the to-dos are:', '| name |', '| Post |'], '+ | Bank |    in the system, but not expected'],
    [['the to-dos are:', '| name |'], '+ | Post |'],
    [['the to-dos are:', '| state |', '| Next |', '| Next |'], '- | Next    |    expected, but not in the system'],
    [['the to-dos are:'], 'needs a table'],
    [['the to-dos are:', '| nmae |', '| Post |'], 'Did you mean "name"?'],
    [['the to-dos include:', '| name |', '| Post |', '| Post |'], 'expected, but not in the system'],
    [['the to-dos include:', '| name |'], 'checks nothing'],
    [['the to-dos do not include:', '| name |', '| Shop |', '| Post |'], 'include what they should not'],
    [['the to-dos do not include:', '| state |', '| Nxet |'], 'Allowed: Next, Waiting, Done'],
    [['there is 1 to-do'], 'Expected 1 to-do, but the system has 2'],
    [['there are no to-dos'], 'Expected 0 to-dos'],
    [['there are 2 to-dos', '| name |', '| Post |'], 'takes no table'],
    [['the to-do "Post" has state "Done"'], 'The to-do "Post" has state "Next", not "Done"'],
    [['the to-do "Shop" has state "Next"'], 'There is no to-do "Shop"'],
    [['the balance is 4'], 'The balance is 0, not 4'],
    [['it is refused with ""'], 'Every reason contains the empty text'],
    [['it took less than 0 ms'], 'not less than 0 ms'],
  ];
  const scenario = ([line, ...rest]) => [...TWO, `Then ${line}`, ...rest];
  const ran = await toDos('', {
    ...Object.fromEntries(holding.map((lines, index) => [`holds ${index}`, scenario(lines)])),
    ...Object.fromEntries(failing.map(([lines], index) => [`fails ${index}`, scenario(lines)])),
  }).cucumber();
  for (const index of holding.keys()) ran.passed(`holds ${index}`);
  for (const [index, [[line], text]] of failing.entries()) ran.failed(`fails ${index}`, line, text);
});

it('lines, tables and doc strings fill parameters, and nothing offered is ignored', async () => {
  const note = {
    params: "title: z.string(), dueDate: z.date().optional(), size: z.int().default(1), text: z.string().default('')",
  };
  const ran = await toDos(
    `${actor('I note {string}', 'act.log(JSON.stringify(params));', { ...note, name: 'Note' })}
     ${actor('I note {int} of {string}', 'act.log(JSON.stringify(params));', { ...note, options: "{ fields: ['size', 'title'], with: { text: 'fixed' } }" })}
     ${actor('I write {int}', 'act.log(JSON.stringify(params));', { params: 'code: z.string(), text: z.string().optional()' })}
     ${actor('I order:', 'act.log(JSON.stringify(params));', { params: 'items: z.array(z.object({ sku: z.string(), count: z.int() }))' })}`,
    {
      down: ['When I note "a"', '| Due date | 3 April 2026 |', '| size | 1,200 |'],
      options: ['When I note 3 of "a"'],
      'doc string': ['When I write 007', '"""', 'two', 'lines', '"""'],
      list: ['When I order:', '| sku | count |', '| a | 1 |', '| b | 2 |'],
      perform: [
        'When I perform AddToDo with Name "Buy \\"milk\\" and eggs" and State "Done"',
        'And I perform AddToDo with:',
        '| name |',
        '| b |',
        'Then there are 2 to-dos',
      ],
      value: ['When I add the to-do "a" as Later'],
      rule: ['When I pay in -3'],
      'late row': ['When I add these to-dos:', '| name | state |', '| a | Next |', '| b | Soon |'],
      column: ['When I note "a"', '| due dtae | size |', '| 2026-04-03 | 1 |'],
      twice: ['When I note "a"', '| title |', '| b |'],
      'no rows': ['When I add these to-dos:', '| name | state |'],
      'no room': ['When I add the to-do "a" as Next', '"""', 'x', '"""'],
      nobody: ['When I perform AddTodo with name "a"'],
      unfilled: ['When I perform AddToDo with state Next'],
    },
  ).cucumber();
  says(ran.scenario('down').notes, '{"title":"a","dueDate":"2026-04-03T00:00:00.000Z","size":1200,"text":""}');
  says(ran.scenario('options').notes, '{"title":"a","size":3,"text":"fixed"}');
  says(ran.scenario('doc string').notes, '{"code":"007","text":"two\\nlines"}');
  says(ran.scenario('list').notes, '{"items":[{"sku":"a","count":1},{"sku":"b","count":2}]}');
  ran.passed('perform');
  says(ran.scenario('perform').notes, '+ to-do "Buy "milk" and eggs": state "Done"');
  ran.failed(
    'value',
    'I add the to-do "a" as Later',
    'TestMistake',
    'features/a.feature:',
    'The value "Later" for "state"',
    'Allowed: Next, Waiting, Done',
  );
  ran.failed('rule', 'I pay in -3', '"-3" for "amount"', 'a number, above 0');
  ran.failed('late row', 'I add these to-dos:', 'Row 2 of the table', '"Soon"');
  ran.failed('column', 'I note "a"', 'Did you mean "due date"?');
  ran.failed('twice', 'I note "a"', 'both the line and its table');
  ran.failed('no rows', 'I add these to-dos:', 'no rows');
  ran.failed('no room', 'I add the to-do "a" as Next', 'no free field for the doc string');
  ran.failed('nobody', 'I perform AddTodo with name "a"', 'Did you mean AddToDo?');
  ran.failed('unfilled', 'I perform AddToDo with state Next', 'needs "name"');
});

it('pins what the system makes up, keeps order, starts from what is observed, and waits with `within`', async () => {
  const ran = await toDos(
    `class Shop { orders = []; stock = 5; mail = 0; }
     const Order = z.object({ id: z.string(), item: z.string(), at: z.date() });
     const Orders = claim.list('orders', Order, { key: 'id', singular: 'order', ordered: true });
     const Stock = claim.value('stock', z.int(), { initial: 'observed' });
     const Mail = claim.value('mail', z.int(), { initial: 0, phrases: false });
     @Observes(Orders) class A { constructor(private shop: Shop) {} observe() { return this.shop.orders; } }
     @Observes(Stock) class B { constructor(private shop: Shop) {} observe() { return this.shop.stock; } }
     @Observes(Mail, { within: 300 }) class C { constructor(private shop: Shop) {} observe() { return this.shop.mail; } }
     @SetUp() class Restock { constructor(private shop: Shop) {} setUp({ claims }) { this.shop.stock++; claims.of(Stock).set(claims.of(Stock).get() + 1); } }
     @When('I order {string}') class Place {
       static params = z.object({ item: z.string() });
       constructor(private shop: Shop) {}
       act({ params, claims }) {
         this.shop.orders.push({ id: String(Math.random()), item: params.item, at: new Date(5) });
         claims.of(Orders).add({ id: expect.any(String), item: params.item, at: expect.any(Date) });
       }
     }
     @When('the shop does {word}') class Meddle {
       static params = z.object({ what: z.string() });
       constructor(private shop: Shop) {}
       act({ params: { what }, claims }) {
         if (what === 'retime') this.shop.orders[0].at.setTime(6);
         if (what === 'reverse') this.shop.orders.reverse();
         if (what === 'double') this.shop.orders[1] = this.shop.orders[0];
         if (what === 'stringify') this.shop.stock = String(this.shop.stock);
         if (what === 'mail') process.nextTick(() => setImmediate(() => this.shop.mail++));
         if (what === 'mail' || what === 'nothing') claims.of(Mail).set(1);
       }
     }`,
    {
      ...Object.fromEntries(
        ['retime', 'reverse', 'double', 'stringify', 'mail', 'nothing'].map((what) => [
          what,
          ['Given I order "a"', 'And I order "b"', `When the shop does ${what}`],
        ]),
      ),
      observed: ['Then the stock is 6'],
      order: ['Given I order "a"', 'And I order "b"', 'Then the orders are:', '| item |', '| b |', '| a |'],
      'no phrase': ['Then the mail is 0'],
    },
  ).cucumber();
  ran.failed('retime', 'the shop does retime', 'differs in at');
  ran.failed('reverse', 'the shop does reverse', 'the order differs');
  ran.failed('double', 'the shop does double', 'in the system more than once', 'missing from the system');
  ran.failed('stringify', 'the shop does stringify', '- 6 ', "+ '6' ");
  ran.passed('mail');
  ran.failed('nothing', 'the shop does nothing', 'after waiting 300 ms');
  ran.passed('observed');
  ran.failed('order', 'the orders are:', 'in another order');
  assert.equal(ran.scenario('no phrase').status, 'UNDEFINED');
});

it('shows only what differs in a large list, and tells briefly what each act changed', async () => {
  const ran = await toDos(
    `${actor('I add many', "for (let n = 0; n < 2000; n++) { const row = { name: 'n' + n, state: 'Next' }; app.rows.push(row); claims.of(ToDos).add(row); }")}
     ${actor('I rename one', "app.rows[7].name = 'x'; claims.of(ToDos).update('n7', { name: 'x' }); app.rows.pop(); claims.of(ToDos).remove('n1999');")}
     ${actor('I slip', "app.rows[1000].state = 'Done';")}`,
    { large: ['Given I add many', 'And I rename one', 'And I pay in 2', 'When I slip'] },
  ).cucumber();
  exits(ran, 1);
  omits(ran.failed('large', 'I slip', '+ | n1000 | Done', '1998 other rows match'), 'n999', 'secretField');
  const [many, renamed, paid] = ran.scenario('large').steps.map(({ notes }) => notes.join());
  says(many, '+ to-do "n0": state "Next"', '… and 1995 more changes');
  assert.equal(renamed, '~ to-do "n7": name "n7" → "x"\n- to-do "n1999"');
  assert.equal(paid, '~ balance: 0 → 2');
});
