import { type Act, madeUp, must, ref, type Situation, When } from 'cucumber-claims';
import { z } from 'zod';
import { Api } from '../api.js';
import { Members, OrganisationName, Organisations, Users } from '../claims.js';
import { mustBeMember, mustBeSignedIn, organisationId } from '../rules.js';

@When('{word} founds {word}')
export class Found {
  static params = z.object({ user: ref(Users), organisation: OrganisationName });

  constructor(private readonly api: Api) {}

  rules({ params: { user, organisation }, claims }: Situation<typeof Found>): void {
    mustBeSignedIn(claims, user);
    must(!claims.of(Organisations).has(organisation), 'the name is free', 'already exists');
  }

  async act({ params: { user, organisation }, claims }: Act<typeof Found>): Promise<void> {
    await this.api.post(user, 'organization/create', { name: organisation, slug: organisation.toLowerCase() });
    claims.of(Organisations).add({ name: organisation, id: madeUp() });
    claims.of(Members).add({ user, organisation, role: 'owner', id: madeUp() });
  }
}

@When('{word} closes {word}')
export class Close {
  static params = z.object({ user: ref(Users), organisation: ref(Organisations) });

  constructor(private readonly api: Api) {}

  rules({ params, claims }: Situation<typeof Close>): void {
    must(mustBeMember(claims, params) === 'owner', 'only an owner closes it', 'not allowed to delete');
  }

  async act({ params: { user, organisation }, claims }: Act<typeof Close>): Promise<void> {
    await this.api.post(user, 'organization/delete', { organizationId: organisationId(claims, organisation) });
    claims.of(Organisations).remove(organisation);
  }
}
