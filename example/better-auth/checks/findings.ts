import type { Site } from './site.js';

/** Gives the status of its request. Its ids are looked up first, as a browser would have them from an earlier page. */
export type Request = (site: Site) => Promise<() => Promise<number>>;

const request =
  (user: string, path: string, body: (site: Site) => Promise<object> = async () => ({})): Request =>
  async (site) => {
    const sent = await body(site);
    return () => site.post(user, path, sent);
  };
const inAcme = (user: string, path: string, more: object = {}): Request =>
  request(user, `organization/${path}`, async (site) => ({
    organizationId: await site.id('select id from organization'),
    ...more,
  }));
const answer = (user: string, verb: string): Request =>
  request(user, `organization/${verb}-invitation`, async (site) => ({
    invitationId: await site.id('select id from invitation'),
  }));
const signUp = (name: string): Request =>
  request(name, 'sign-up/email', async () => ({ name, email: `${name}@example.com`, password: 'long enough' }));

const found = request('ann', 'organization/create', async () => ({ name: 'Acme', slug: 'acme' }));
const invite = inAcme('ann', 'invite-member', { email: 'ben@example.com', role: 'owner' });
const [accept, reject, cancel] = [answer('ben', 'accept'), answer('ben', 'reject'), answer('ann', 'cancel')];
const [close, leave] = [inAcme('ann', 'delete'), inAcme('ben', 'leave')];
const remove = inAcme('ann', 'remove-member', { memberIdOrEmail: 'ben@example.com' });
const removeOneself = inAcme('ben', 'remove-member', { memberIdOrEmail: 'ben@example.com' });
const demoteAnn = request('ben', 'organization/update-member-role', async (site) => ({
  organizationId: await site.id('select id from organization'),
  memberId: await site.id(`select m.id from member m join "user" u on u.id = m."userId" where u.name = 'ann'`),
  role: 'admin',
}));
const signOutEverywhere = request('ann', 'revoke-sessions');

const signedUp = [signUp('ann'), signUp('ben')];
const founded = [...signedUp, found];
const invited = [...founded, invite];
const joined = [...invited, accept];

/** The first request is held just before the statement, while the second runs. */
export const RACES: Record<string, [given: Request[], first: Request, heldAt: RegExp, second: Request]> = {
  'accept-and-reject-race': [invited, reject, /^update "invitation"/, accept],
  'cancel-and-reject-race': [invited, reject, /^update "invitation"/, cancel],
  'change-role-and-close-race': [joined, close, /^delete from "member"/, demoteAnn],
  'close-and-accept-race': [invited, accept, /^insert into "member"/, close],
  'close-and-close-race': [founded, close, /^delete from "member"/, close],
  'close-and-invite-race': [founded, invite, /^insert into "invitation"/, close],
  'found-and-found-race': [signedUp, found, /^insert into "organization"/, found],
  'invite-and-invite-race': [founded, invite, /^insert into "invitation"/, invite],
  'leave-and-close-race': [joined, leave, /^delete from "member"/, inAcme('ben', 'delete')],
  'leave-and-leave-race': [joined, leave, /^delete from "member"/, leave],
  'leave-and-remove-race': [joined, leave, /^delete from "member"/, remove],
  'reject-and-reject-race': [invited, reject, /^update "invitation"/, reject],
  'remove-and-remove-race': [joined, removeOneself, /^delete from "member"/, removeOneself],
  'sign-out-everywhere-and-sign-out-everywhere-race': [
    signedUp,
    signOutEverywhere,
    /^delete from "session"/,
    signOutEverywhere,
  ],
};

/** The statement fails. */
export const HALF_DONE: Record<string, [given: Request[], act: Request, failing: RegExp]> = {
  'found-half-done': [signedUp, found, /^insert into "member"/],
  'sign-out-half-done': [signedUp, request('ann', 'sign-out'), /^delete from "session"/],
};
