import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';

const WORST_FIRST = ['FAILED', 'AMBIGUOUS', 'UNDEFINED', 'PENDING', 'SKIPPED', 'PASSED'];

/** What a message file says of each attempt at each scenario. */
export function resultsIn(path, output) {
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
  const messages = lines.map((line) => JSON.parse(line));
  const all = (type) => messages.flatMap((message) => message[type] ?? []);

  const scenarios = all('testCaseStarted').map(({ id, testCaseId, workerId }) => {
    const testCase = all('testCase').find((candidate) => candidate.id === testCaseId);
    const pickle = all('pickle').find((candidate) => candidate.id === testCase.pickleId);
    const everything = testCase.testSteps.map((step) => {
      const isOfStep = (message) => message.testCaseStartedId === id && message.testStepId === step.id;
      const result = all('testStepFinished').find(isOfStep)?.testStepResult;
      const text = pickle.steps.find((candidate) => candidate.id === step.pickleStepId)?.text;
      return {
        text,
        status: result?.status,
        message: result?.message ?? '',
        notes: all('attachment')
          .filter(isOfStep)
          .map(({ body }) => body),
      };
    });
    return {
      name: pickle.name,
      workerId,
      status: WORST_FIRST.find((status) => everything.some((step) => step.status === status)),
      steps: everything.filter(({ text }) => text),
      failures: everything.filter(({ status }) => status === 'FAILED'),
      notes: everything.flatMap(({ notes }) => notes).join('\n'),
    };
  });
  const scenario = (name) =>
    scenarios.findLast((candidate) => candidate.name === name) ?? assert.fail(`"${name}" did not run:\n${output}`);

  return {
    all,
    scenarios,
    scenario,
    passed(name) {
      assert.equal(scenario(name).status, 'PASSED', output);
    },
    /** The scenario's first failure is on that line, or with `undefined` in a hook, and says all of this. */
    failed(name, line, ...texts) {
      const [failure] = scenario(name).failures;
      assert.ok(failure, `"${name}" did not fail:\n${output}`);
      assert.equal(failure.text, line, failure.message);
      says(failure.message, ...texts);
      return failure.message;
    },
  };
}

export function says(text, ...parts) {
  for (const part of parts)
    assert.ok(part instanceof RegExp ? part.test(text) : text.includes(part), `Expected ${part} in:\n${text}`);
}

export function omits(text, ...parts) {
  for (const part of parts)
    assert.ok(!(part instanceof RegExp ? part.test(text) : text.includes(part)), `Did not expect ${part} in:\n${text}`);
}

export function exits(ran, code, ...parts) {
  assert.equal(ran.code, code, ran.output);
  says(ran.output, ...parts);
}
