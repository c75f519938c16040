// Sphinx's search, with the chapter on a subject first, and with snippets that can be read.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return; // this is not the search page

  const SNIPPET = 260; // characters
  const SYMBOLS = {
    alpha: "α", gamma: "γ", lambda: "λ", mu: "μ", pi: "π", rho: "ρ", tau: "τ", xi: "ξ",
    ge: "≥", le: "≤", to: "→", infty: "∞",
  };

  // Text as its words alone, with a space at each end, so that phrases can be compared.
  function words(text) {
    return ` ${splitQuery(text.toLowerCase()).join(" ")} `;
  }

  const phrase = words(new URLSearchParams(location.search).get("q") ?? "");

  // Sphinx scores a page by its best word alone, and puts the module's names above all pages.
  Scorer.score = ([, title, anchor, , score]) => {
    const [page, section] = title.split(" > ").map((part) => words(part.replace(/<span.*?span>/, "")));
    if (section === page) return 0; // the page is listed already
    const [heading, isPage] = [section ?? page, anchor === ""];
    if (heading.includes(phrase)) return score + (isPage ? 3000 : 1000);
    if (!isPage) return score;
    const inTitle = splitQuery(phrase).map((word) => heading.includes(` ${word} `));
    return score + (inTitle.every(Boolean) ? 2000 : 20 * inTitle.filter(Boolean).length);
  };

  // A simple formula becomes plain text, and any other an ellipsis.
  function withoutTeX(text) {
    return text.replace(/\\[([](.*?)\\[)\]]/gs, (_, formula) => {
      const plain = formula.replace(/\\([a-z]+)/g, (command, name) => SYMBOLS[name] ?? command);
      return /[\\{}_^]/.test(plain) ? "…" : plain;
    });
  }

  // The paragraphs of the page, or of the part with this anchor.
  function passages(html, anchor) {
    const page = new DOMParser().parseFromString(html, "text/html");
    const target = page.getElementById(anchor.slice(1));
    const part = target?.matches("dt") ? target.nextElementSibling : target;
    const scope = part ?? page.querySelector("article");
    const texts = [...scope.querySelectorAll("p")].map((paragraph) => paragraph.textContent);
    return texts.map((text) => withoutTeX(text).replace(/\s+/g, " ").trim());
  }

  function excerpt(text, stems) {
    const places = stems.map((stem) => text.toLowerCase().indexOf(stem)).filter((i) => i >= 0);
    const late = places.length > 0 && Math.min(...places) > SNIPPET / 2;
    const start = late ? text.indexOf(" ", Math.min(...places) - SNIPPET / 3) + 1 : 0;
    const end = text.indexOf(" ", start + SNIPPET);
    return (late ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
  }

  Search.makeSearchSummary = (html, keywords, anchor) => {
    const [texts, stems] = [passages(html, anchor), [...keywords]];
    const sentences = texts.filter((text) => text.includes(". ") || text.endsWith("."));
    const has = (text) => (stem) => text.toLowerCase().includes(stem);
    const best =
      sentences.find((text) => words(text).includes(phrase)) ??
      texts.find((text) => stems.every(has(text))) ??
      texts.find((text) => stems.some(has(text))) ??
      sentences[0] ?? "";
    const summary = document.createElement("p");
    summary.className = "context";
    summary.textContent = excerpt(best, stems);
    return summary;
  };
});
