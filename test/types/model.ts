// Each marked line must be a compile error, and every other line must compile.
import {
  type Act,
  Actor,
  type Check,
  claim,
  madeUp,
  must,
  Observes,
  type Observing,
  ref,
  type Situation,
  Then,
  When,
} from 'cucumber-claims';
import { expect } from 'expect';
import { z } from 'zod';

const Address = z.object({ street: z.string(), country: z.string().default('NL') });
const User = z.object({ name: z.string(), balance: z.int(), homes: z.array(Address).default([]) });
const Users = claim.list('users', User, { key: 'name', singular: 'user' });
const Post = z.object({ id: z.int(), author: ref(Users, { onRemove: 'remove' }), state: z.enum(['Draft', 'Out']) });
const Posts = claim.list('posts', Post, { key: ['author', 'id'], singular: 'post' });
const Likes = claim.list('likes', z.object({ id: z.int(), post: ref(Posts).nullable() }), {
  key: 'id',
  singular: 'like',
});

// @ts-expect-error: no such cascade
ref(Users, { onRemove: 'cascade' });
// @ts-expect-error: a value has no keys
ref(claim.value('count', z.int(), { initial: 0 }));

const Item = z.object({ id: z.int(), state: z.enum(['Draft', 'Out']) });
const Feeds = claim.view('feed items', Item, {
  key: 'id',
  singular: 'feed item',
  per: Users,
  from({ claims, subject }) {
    const user = claims.of(Users).get(subject);
    must(user, 'the reader has an account');
    return user.balance > 0 ? claims.of(Posts).all() : [{ id: expect.any(Number), state: 'Out' }];
  },
});
const Drafts = claim.view('drafts', Item, {
  key: 'id',
  singular: 'draft',
  from: ({ claims }) => claims.of(Posts).all(),
});
claim.view('x', Item, { key: 'id', singular: 'x', from: () => [{ id: 1, state: 'Out' }] });
// @ts-expect-error: a wrong field
claim.view('x', Item, { key: 'id', singular: 'x', from: () => [{ id: 1, stat: 'Out' }] });
// @ts-expect-error: a wrong value
claim.view('x', Item, { key: 'id', singular: 'x', from: () => [{ id: 1, state: 'Gone' }] });
// @ts-expect-error: the subject is a text
claim.view('x', Item, { key: 'id', singular: 'x', per: Users, from: ({ subject }) => [{ id: subject, state: 'Out' }] });

@Observes(Feeds, { sideBySide: true })
export class ShownFeeds {
  observe({ subject }: Observing<typeof Feeds>): z.output<typeof Item>[] {
    return [{ id: subject.length, state: 'Out' }];
  }
}

// @ts-expect-error: the subject is a text
@Observes(Feeds)
export class ShownByNumber {
  observe(_: { subject: number }): z.output<typeof Item>[] {
    return [];
  }
}

// @ts-expect-error: the rows lack a field
@Observes(Drafts)
export class ShownDrafts {
  observe(): { id: number }[] {
    return [];
  }
}

@When('{string} posts')
export class Publish {
  static params = z.object({ author: ref(Users) });
  static result = z.object({ id: z.int(), state: z.enum(['Draft', 'Out']), tags: z.array(z.string()).default([]) });

  rules({ params, claims }: Situation<typeof Publish>): void {
    const author = claims.of(Users).get(params.author);
    must(author, 'the author has an account', /no such/);
    must(author.balance > 0 && !claims.of(Feeds, params.author).has(1), 'the author has paid');
    // @ts-expect-error: rules only read
    claims.of(Users).remove(params.author);
    // @ts-expect-error: whose feed is not said
    claims.of(Feeds).all();
  }

  expected() {
    return { id: madeUp(), state: 'Out' };
  }

  act({ params: { author }, claims }: Act<typeof Publish>): unknown {
    const id = madeUp();
    claims.of(Posts).add({ id, author, state: 'Out' });
    claims.of(Posts).update({ id, author }, { state: 'Draft' });
    claims.of(Likes).add({ id: 1, post: { id, author } });
    claims.of(Users).update(author, { homes: [{ street: 'Quay 4' }] });
    // @ts-expect-error: a nested field is missing
    claims.of(Users).update(author, { homes: [{ country: 'BE' }] });
    // @ts-expect-error: a user's key is a text
    claims.of(Posts).add({ id, author: 1, state: 'Out' });
    // @ts-expect-error: a view can't be written
    claims.of(Drafts).remove(1);
    return undefined;
  }
}

// @ts-expect-error: a wrong field in `expected`
@When('I misname it')
export class Misname {
  static result = z.object({ left: z.number() });
  expected(_: Situation<typeof Misname>) {
    return { lfet: 1 };
  }
  act(): unknown {
    return undefined;
  }
}

// @ts-expect-error: `expected` gives another type than `act`
@Actor()
export class Mistype {
  expected() {
    return { left: '1' };
  }
  async act() {
    return { left: 1 };
  }
}

@Actor()
export class Count {
  static params = z.object({ name: z.string() });
  expected({ params, claims }: Situation<typeof Count>) {
    return claims.of(Users).get(params.name)?.balance;
  }
  async act() {
    return 1;
  }
}

@Actor()
export class Silent {
  expected(): void {}
  act(): void {}
}

@Actor()
export class WithServices {
  constructor(
    readonly rules: Map<string, number>,
    readonly expected: (count: number) => string,
  ) {}
  act(): void {}
}

@Then('it adds up')
export class AddsUp {
  check({ state, resultOf }: Check): boolean {
    // @ts-expect-error: a user's key is a text
    state.of(Feeds, 1);
    return resultOf(Count) === state.of(Feeds, 'Ann').length + state.of(Drafts).length;
  }
}
