export const FINE = 0;
export const FINDINGS = 1;
export const WRONG_USE = 2;

/** The command was given something that it can't work with. */
export class WrongUse extends Error {}
