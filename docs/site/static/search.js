// The site's search. It ranks the passages that compendium/site/passages.py lists, and marks the
// words that were sought, both in an excerpt and on the page that a result leads to.
"use strict";
(() => {
  const WORD = /[\p{L}\p{N}_]+/gu;
  const ENDING = /(?<=.{3})(ations?|ical|ies|ings?|eds?|es|e|y|(?<!s)s)$/;
  const FILLERS = new Set(
    "a an and are can do does for how i in is it my of on or the to what which why with".split(" "),
  );
  const MOST_RESULTS = 30;
  // Added to a score, by the page: those for modellers, the other manual pages, notebooks, the API.
  const PAGE_BONUS = [[/^(README|docs\/your-runs)/, 3], [/^docs\//, 2], [/^(?!api\/)/, 1], [/^/, 0]];
  const EXCERPT = { before: 80, length: 260 }; // in characters

  // "Values" and "valued" are one word, as are "category" and "categorical", or "Figure" and "Fig."
  function stem(word) {
    const root = word.toLowerCase().replace(ENDING, "");
    return root === "figur" ? "fig" : root;
  }

  function stems(text) {
    const words = text.match(WORD) ?? [];
    return words.filter((word) => !FILLERS.has(word.toLowerCase())).map(stem);
  }

  // A section is a heading and the passages up to the next one. A figure's title is a heading too.
  function sections() {
    const found = [];
    for (const { address, passages } of PAGES) {
      for (const [anchor, text, isHeading] of passages) {
        if (isHeading) found.push({ address, page: passages[0][1], passages: [] });
        found.at(-1)?.passages.push({ anchor, text, words: stems(text) });
      }
    }
    return found;
  }

  // One result for each section that has any of the words, best first.
  function search(sought) {
    // The part of the words sought that are among these, from 0 to 1.
    const share = (words) => sought.filter((word) => words.includes(word)).length / sought.length;
    const hasPhrase = (words) => ` ${words.join(" ")} `.includes(` ${sought.join(" ")} `);

    // Words count most in a heading or in a row, since scattered ones may meet by chance.
    // Among equals, the passage with least else to say comes first.
    function score({ words }, { address, passages: [heading] }) {
      const density = words.filter((word) => sought.includes(word)).length / (words.length + 10);
      const withHeading = share([...words, ...heading.words]);
      const inHeading = share(heading.words) * (words === heading.words ? 4 : 2);
      const match = 4 * withHeading + share(words) + 3 * hasPhrase(words) + inHeading;
      return match + PAGE_BONUS.find(([pages]) => pages.test(address))[1] + density;
    }

    const results = sections().flatMap((section) => {
      const [heading] = section.passages;
      const [best] = section.passages
        .filter(({ words }) => share(words) > 0)
        .map((passage) => ({ section, passage, score: score(passage, section) }))
        .sort((a, b) => b.score - a.score);
      return best ? [{ ...best, share: share([...best.passage.words, ...heading.words]) }] : [];
    });
    return results.sort((a, b) => b.score - a.score);
  }

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  function markWords(within, sought) {
    const walker = document.createTreeWalker(within, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts.filter((one) => !one.parentElement.closest(".math, style"))) {
      for (const match of [...text.data.matchAll(WORD)].reverse()) {
        if (sought.includes(stem(match[0]))) {
          const word = new Range();
          word.setStart(text, match.index);
          word.setEnd(text, match.index + match[0].length);
          word.surroundContents(element("mark"));
        }
      }
    }
  }

  function excerpt(text, sought) {
    const first = [...text.matchAll(WORD)].find((match) => sought.includes(stem(match[0])));
    const start = text.lastIndexOf(" ", (first?.index ?? 0) - EXCERPT.before) + 1;
    const end = text.indexOf(" ", start + EXCERPT.length);
    return (start ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
  }

  function listItem({ section, passage }, query) {
    const [heading, opening] = section.passages;
    const link = element("a", heading.text);
    link.href = `${section.address}?${new URLSearchParams({ found: query })}#${passage.anchor}`;
    const shown = passage === heading ? opening : passage;
    const item = element("li", link, element("p", excerpt(shown?.text ?? "", stems(query))));
    markWords(item, stems(query));
    if (section.page !== heading.text) link.after(element("small", section.page));
    return item;
  }

  function showResults(container, query) {
    for (const box of document.querySelectorAll("input[name=q]")) box.value = query;
    const results = search(stems(query));
    let remark = `Nothing was found for “${query}”. Try other words.`;
    if (results.length) {
      const isComplete = results.some((result) => result.share === 1);
      remark = isComplete
        ? "The best match is first."
        : "No passage has all the words. These have some.";
    }
    const items = results.slice(0, MOST_RESULTS).map((result) => listItem(result, query));
    container.append(element("p", remark), element("ul", ...items));
  }

  function showAnswer(passage, query) {
    markWords(passage, stems(query));
    // Only once the figures and formulas have their sizes does the passage stay where it is.
    addEventListener("load", async () => {
      await window.MathJax?.startup?.promise;
      const isTall = passage.offsetHeight > innerHeight / 2;
      const answer = (isTall && passage.querySelector("mark")) || passage;
      const top = answer.getBoundingClientRect().top + scrollY - innerHeight / 5;
      scrollTo({ top, behavior: "instant" });
    });
  }

  const asked = new URLSearchParams(location.search);
  const results = document.getElementById("search-results");
  const passage = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (results && asked.get("q")) showResults(results, asked.get("q"));
  if (passage && asked.get("found")) showAnswer(passage, asked.get("found"));
})();
