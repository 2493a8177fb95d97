import { type Breach, type CoveredRule, isBrokenAlone } from './rule-coverage.js';

/** One page that needs no other file. Everything from the project goes in as text. */
export function rulesPage(rules: readonly CoveredRule[]): string {
  const left = rules.filter((rule) => !isBrokenAlone(rule));
  const actors = [...new Set(rules.map(({ actor }) => actor))];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Rules and their scenarios</title>
<style>${STYLE}</style>
</head>
<body>
<h1>Rules and their scenarios</h1>
<p>A rule is known once its <code>must</code> has been reached, so this page shows the rules that this run reached.
A scenario breaks a rule <em>alone</em> when one of its acts breaks that rule and no other. Only then does the refusal
show that the system keeps to that rule.</p>
<h2>Rules that no scenario broke alone: ${left.length} of ${rules.length}</h2>
${list(left.map(({ actor, name }) => `${text(name)} <small>${text(actor)}</small>`))}
${actors
  .map((actor) =>
    section(
      actor,
      rules.filter((rule) => rule.actor === actor),
    ),
  )
  .join('\n')}
</body>
</html>
`;
}

function section(actor: string, rules: readonly CoveredRule[]): string {
  const articles = rules.map(
    (rule) => `<article class="${isBrokenAlone(rule) ? 'shown' : 'left'}"><h3>${text(rule.name)}</h3>
${rule.brokenBy.length > 0 ? `<p>Broken by:</p>${list(rule.brokenBy.map(describeBreach))}` : '<p>No scenario broke it.</p>'}</article>`,
  );
  return `<section><h2>${text(actor)}</h2>\n${articles.join('\n')}</section>`;
}

function describeBreach({ scenario, uri, line, alone, failed }: Breach): string {
  return `${text(scenario)} <small>${text(uri)}:${line}</small> ${alone ? 'alone' : 'with other rules'}${failed ? ', <strong>and failed</strong>' : ''}`;
}

function list(items: readonly string[]): string {
  return items.length > 0 ? `<ul>\n${items.map((item) => `<li>${item}</li>`).join('\n')}\n</ul>` : '';
}

function text(value: string): string {
  return value.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

const STYLE = `
:root { color-scheme: light dark; }
body { font: 16px/1.45 system-ui, sans-serif; max-width: 52rem; margin: 0 auto; padding: 0 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.4rem; } h2 { font-size: 1.15rem; margin-top: 2rem; } h3 { font-size: 1rem; margin: 0; }
article { border-left: 4px solid #2a9d5c; padding: .3rem 1rem; margin: .7rem 0; background: #8881; }
article.left { border-color: #d98a00; }
article p, article ul { margin: .2rem 0; } small { opacity: .7; margin: 0 .4rem; }
`;
