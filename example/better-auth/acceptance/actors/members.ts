import { type Act, must, type ReadonlyClaims, ref, type Situation, When } from 'cucumber-claims';
import { z } from 'zod';
import { Api } from '../api.js';
import { emailOf, Members, Organisations, Role, Users } from '../claims.js';
import { mustBeMember, mustKeepAnOwner, organisationId } from '../rules.js';

const AboutMember = z.object({ user: ref(Users), other: ref(Users), organisation: ref(Organisations) });

@When("{word} changes {word}'s role in {word} to {word}")
export class ChangeRole {
  static params = AboutMember.extend({ role: Role });

  constructor(private readonly api: Api) {}

  rules({ params, claims }: Situation<typeof ChangeRole>): void {
    const [own, theirs] = mustBothBeMembers(claims, params);
    const touchesOwner = theirs === 'owner' || params.role === 'owner';
    must(own !== 'member', 'only owners and admins change roles', 'not allowed to update');
    must(!touchesOwner || own === 'owner', 'only an owner makes or unmakes an owner', 'not allowed to update');
    if (params.role !== 'owner') mustKeepAnOwner(claims, { ...params, user: params.other });
  }

  async act({ params: { user, other, organisation, role }, claims }: Act<typeof ChangeRole>): Promise<void> {
    const key = { user: other, organisation };
    await this.api.post(user, 'organization/update-member-role', {
      memberId: claims.of(Members).get(key)?.id ?? 'unknown',
      organizationId: organisationId(claims, organisation),
      role,
    });
    claims.of(Members).update(key, { role });
  }
}

@When('{word} removes {word} from {word}')
export class Remove {
  static params = AboutMember;

  constructor(private readonly api: Api) {}

  rules({ params, claims }: Situation<typeof Remove>): void {
    const [own, theirs] = mustBothBeMembers(claims, params);
    must(own !== 'member', 'only owners and admins remove', 'not allowed to delete');
    // The reason is misleading where there are other owners: see the README.
    must(theirs !== 'owner' || own === 'owner', 'only an owner removes an owner', 'only owner');
    mustKeepAnOwner(claims, { ...params, user: params.other });
  }

  async act({ params: { user, other, organisation }, claims }: Act<typeof Remove>): Promise<void> {
    const organizationId = organisationId(claims, organisation);
    await this.api.post(user, 'organization/remove-member', { memberIdOrEmail: emailOf(other), organizationId });
    claims.of(Members).remove({ user: other, organisation });
  }
}

@When('{word} leaves {word}')
export class Leave {
  static params = z.object({ user: ref(Users), organisation: ref(Organisations) });

  constructor(private readonly api: Api) {}

  rules({ params, claims }: Situation<typeof Leave>): void {
    mustBeMember(claims, params);
    mustKeepAnOwner(claims, params);
  }

  async act({ params: { user, organisation }, claims }: Act<typeof Leave>): Promise<void> {
    await this.api.post(user, 'organization/leave', { organizationId: organisationId(claims, organisation) });
    claims.of(Members).remove({ user, organisation });
  }
}

function mustBothBeMembers(claims: ReadonlyClaims, about: z.infer<typeof AboutMember>): [own: string, theirs: string] {
  const own = mustBeMember(claims, about);
  const other = claims.of(Members).get({ user: about.other, organisation: about.organisation });
  must(other, 'the other is a member', 'Member not found');
  return [own, other.role];
}
