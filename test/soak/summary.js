// The soak's result as a Markdown table, in the form in which docs/crashes.md has it.
const HEADINGS = ['structure', 'kills', 'operations checked', 'violations', 'longest stall'];

function rowOf(title, reports) {
  const total = (figure) =>
    reports.reduce((sum, report) => sum + figure(report), 0).toLocaleString('en-US');
  const stalls = reports.flatMap(({ longestStall }) => longestStall ?? []);
  return [
    title,
    total(({ kills }) => kills),
    total(({ operations }) => operations),
    total(({ violation }) => Number(violation !== undefined)),
    stalls.length > 0 ? `${Math.ceil(Math.max(...stalls))} ms` : 'no wait',
  ];
}

/** Adds up the reports that have the same `title`. */
function summarize(reports) {
  const titles = [...new Set(reports.map(({ title }) => title))].sort((a, b) => a.localeCompare(b));
  const withTitle = (title) => reports.filter((report) => report.title === title);
  const rows = titles.map((title) => rowOf(title, withTitle(title)));
  rows.push(rowOf('**all**', reports));
  const widths = HEADINGS.map((heading, i) =>
    Math.max(heading.length, ...rows.map((row) => row[i].length)),
  );
  const rule = widths.map((width, i) => (i === 0 ? '-' : ':').padStart(width, '-'));
  const align = (cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  return [HEADINGS, rule, ...rows].map((row) => `| ${row.map(align).join(' | ')} |`).join('\n');
}

module.exports = { summarize };
