// What the docs test needs from a Markdown page.
const FENCE = /^( *)```(\w*).*\n([^]*?)^\1```$/gm;
const SPAN = /`([^`\n]*)`/g;

/** The fenced blocks, each with its language and the line that it starts on. */
function codeBlocks(page) {
  return [...page.matchAll(FENCE)].map(({ 2: language, 3: code, index }) => ({
    language,
    code,
    line: page.slice(0, index).split('\n').length,
  }));
}

/** A page without its fenced blocks. */
function prose(page) {
  return page.replace(FENCE, '');
}

/** The text of each inline code span. */
function codeSpans(page) {
  return [...prose(page).matchAll(SPAN)].map(([, text]) => text);
}

/** The targets of the links that have no scheme, inline or by reference. */
function relativeLinks(page) {
  const text = prose(page).replace(SPAN, '');
  return [...text.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: (\S+)/gm)]
    .map(([, inline, reference]) => inline ?? reference)
    .filter((target) => !/^[a-z]+:/.test(target));
}

/** The anchors that GitHub gives the headings. */
function anchors(page) {
  const seen = new Map();
  return [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) => {
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-');
    const repeats = seen.get(slug) ?? 0;
    seen.set(slug, repeats + 1);
    return repeats > 0 ? `${slug}-${repeats}` : slug;
  });
}

module.exports = { anchors, codeBlocks, codeSpans, relativeLinks };
