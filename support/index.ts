import 'reflect-metadata';

export type { Act, ActorClass, Check, CheckClass, Preparation } from '../src/acts/act.js';
export { Actor, Given, type PhraseOptions, SetUp, TearDown, Then, When } from '../src/acts/decorators.js';
export type { Random } from '../src/acts/random.js';
export { Refusal } from '../src/acts/refusal.js';
export { type CaseBuilder, caseNames, first, type Segment } from '../src/cases/case-builder.js';
export type { ClaimsOptions } from '../src/cases/options.js';
export { type CaseOptions, type CasePlan, runCase, startResources } from '../src/cases/run-case.js';
export { type SystemOptions, system } from '../src/cases/system.js';
export type { Claims, ReadonlyClaims, State } from '../src/claims/access.js';
export { claim, type ListClaim, type ValueClaim } from '../src/claims/claim.js';
export { Asserts, type Inspection, Observes } from '../src/claims/verifiers.js';
export type { Resource } from '../src/resources/resource.js';
export { ClaimsWorld } from './world.js';
