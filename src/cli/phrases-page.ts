import { HOW_RULES_ARE_KNOWN, ruleNamesOf } from '../rule-coverage/known-rules.js';
import type { ListedPhrase } from '../suite/catalogue.js';

/** One page that needs no other file. Everything from the project goes in as text. */
export function phrasesPage(groups: readonly { title: string; entries: ListedPhrase[] }[]): string {
  const sections = groups.map(
    ({ title, entries }) => `<section><h2>${text(title)}</h2>\n${entries.map(article).join('\n')}</section>`,
  );
  const hasRules = groups.some(({ entries }) => entries.some(({ actor }) => ruleNamesOf(actor).length > 0));
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>What you can write</title>
<style>${STYLE}</style>
</head>
<body>
<header>
<h1>What you can write</h1>
<input type="search" aria-label="Search the phrases" placeholder="Search phrases, fields and values" autofocus>
<p role="status"></p>
</header>
<main>
${hasRules ? `<p><small>${text(HOW_RULES_ARE_KNOWN)}</small></p>` : ''}
${sections.join('\n')}
</main>
<script>${SCRIPT}</script>
</body>
</html>
`;
}

function article({ phrase, fields, example, steps, actor }: ListedPhrase): string {
  const heading = text(phrase).replace(/\{[^{}]*\}|&#60;.+?&#62;/g, '<var>$&</var>');
  const rows = fields.map(
    ({ name, allowed, remark }) => `<dt>${text(name)}</dt><dd>${text(allowed)} <small>${text(remark)}</small></dd>`,
  );
  const rules = ruleNamesOf(actor).map((rule) => `<li>${text(rule)}</li>`);
  return [
    `<article><h3>${heading}</h3>`,
    rows.length > 0 ? `<dl>${rows.join('\n')}</dl>` : '',
    rules.length > 0 ? `<h4>Rules</h4><ul>${rules.join('\n')}</ul>` : '',
    steps.length > 0 ? `<ol>${steps.map((step) => `<li>${text(step)}</li>`).join('\n')}</ol>` : '',
    example ? `<div><pre>${text(example)}</pre><button type="button" aria-label="Copy this line"></button></div>` : '',
    '</article>',
  ].join('\n');
}

function text(value: string): string {
  return value.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

const STYLE = `
:root { color-scheme: light dark; --line: #8884; --soft: #8881; --accent: light-dark(#0b6b3a, #6fd39b); }
body { font: 16px/1.45 system-ui, sans-serif; max-width: 52rem; margin: 0 auto; padding: 0 1rem 3rem; }
header { position: sticky; top: 0; background: Canvas; padding-top: .5rem; border-bottom: 1px solid var(--line); }
h1 { font-size: 1.4rem; margin: .3rem 0; }
header p { margin: .3rem 0; opacity: .75; }
input { width: 100%; box-sizing: border-box; font: inherit; padding: .5rem; }
article { border: 1px solid var(--line); border-radius: 6px; padding: .7rem 1rem; margin: .7rem 0; }
h3 { font-size: 1.05rem; margin: 0; overflow-wrap: anywhere; }
h4, ul { font-size: 1rem; margin: .3rem 0; }
var { color: var(--accent); font-style: normal; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1rem; margin: .5rem 0; }
dt { font-weight: 600; } dd { margin: 0; } small { opacity: .7; } li { white-space: pre-wrap; }
article div { display: flex; gap: .5rem; align-items: start; margin-top: .5rem; }
pre { flex: 1; min-width: 0; margin: 0; padding: .4rem .6rem; background: var(--soft); overflow-x: auto; }
button { font: inherit; padding: .2rem .7rem; cursor: pointer; }
button::after { content: 'Copy'; } button.done::after { content: 'Copied'; }
`;

const SCRIPT = `
const search = document.querySelector('input');
const articles = [...document.querySelectorAll('article')];
function filter() {
  const words = search.value.toLowerCase().split(/\\s+/);
  for (const article of articles) article.hidden = !words.every((word) => article.textContent.toLowerCase().includes(word));
  for (const section of document.querySelectorAll('section')) section.hidden = !section.querySelector('article:not([hidden])');
  const shown = articles.filter((article) => !article.hidden).length;
  document.querySelector('[role=status]').textContent = shown ? shown + ' of ' + articles.length + ' phrases' : 'No phrase matches. Try fewer words.';
}
search.addEventListener('input', filter);
filter();
for (const button of document.querySelectorAll('button')) {
  button.addEventListener('click', async () => {
    const line = button.previousElementSibling;
    // Selected first, so that it can be copied by hand where the page has no clipboard.
    getSelection().selectAllChildren(line);
    await navigator.clipboard.writeText(line.textContent);
    button.className = 'done';
    setTimeout(() => { button.className = ''; }, 1500);
  });
}
`;
