import type { Suite, SuiteRequest } from './suite.js';

/**
 * Where the plugin or the command leaves its request, and the binding its answer. cucumber-js loads
 * the binding between the two, and gives it nothing.
 */
export const loading: { request?: SuiteRequest; suite?: Suite } = {};
