import type { IWorld, IWorldOptions } from '@cucumber/cucumber';
import type { DependencyContainer } from 'tsyringe';
import type { ReadonlyClaims } from '../../src/claims/access.js';
import { reserveScope, scopeOf } from './world-scope.js';

/**
 * The cucumber-js World. Plain steps and hooks reach the scenario's services and claims through it.
 * To add to it, pass a subclass to `setWorldConstructor`.
 */
export class ClaimsWorld<Parameters = unknown> {
  // It doesn't extend cucumber-js's World, so that cases in code never load cucumber-js.
  readonly attach: IWorld['attach'];
  readonly log: IWorld['log'];
  readonly link: IWorld['link'];
  readonly parameters: Parameters;

  constructor({ attach, log, link, parameters }: IWorldOptions<Parameters>) {
    this.attach = attach;
    this.log = log;
    this.link = link;
    this.parameters = parameters;
    reserveScope(this);
  }

  get container(): DependencyContainer {
    return scopeOf(this).container;
  }

  get claims(): ReadonlyClaims {
    return scopeOf(this).store.forChecking;
  }
}
