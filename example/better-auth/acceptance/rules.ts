import { must, type ReadonlyClaims } from 'cucumber-claims';
import type { z } from 'zod';
import { Members, type OrganisationName, Organisations, type Person, type Role, SignedIn } from './claims.js';

/** Who asks for something, and in which organisation. */
interface Asking {
  user: Person;
  organisation: OrganisationName;
}

export function mustBeSignedIn(claims: ReadonlyClaims, user: Person): void {
  must(claims.of(SignedIn).has(user), 'the user is signed in', '401');
}

/** Gives the user's role. */
export function mustBeMember(claims: ReadonlyClaims, { user, organisation }: Asking): z.infer<typeof Role> {
  mustBeSignedIn(claims, user);
  const member = claims.of(Members).get({ user, organisation });
  must(member, 'the user is a member', /Member not found|not a member/);
  return member.role;
}

export function mustKeepAnOwner(claims: ReadonlyClaims, { user, organisation }: Asking): void {
  const owners = claims
    .of(Members)
    .all()
    .filter((member) => member.organisation === organisation && member.role === 'owner');
  must(
    owners.length === 0 || owners.some((owner) => owner.user !== user),
    'the organisation keeps an owner',
    /only owner|without an owner/,
  );
}

/** For a name that nothing has, it is the application that must say no. */
export function organisationId(claims: ReadonlyClaims, name: OrganisationName): string {
  return claims.of(Organisations).get(name)?.id ?? 'unknown';
}
