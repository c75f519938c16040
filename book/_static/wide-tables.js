// A table that is wider than the page scrolls. It says so, and keeps its key columns in view.
document.addEventListener("DOMContentLoaded", () => {
  const MOST_KEYS = 3;

  // The key is as many of the first columns as it takes to tell the rows apart.
  function countKeys(table) {
    const rows = [...table.tBodies[0].rows].map((row) => [...row.cells]);
    for (let count = 1; count <= MOST_KEYS && count < rows[0].length; count++) {
      const keys = rows.map((cells) => cells.slice(0, count).map((cell) => cell.textContent));
      if (new Set(keys.map(String)).size === rows.length) return count;
    }
    return 1;
  }

  // Each key column stops on the border of the one before it, so that nothing shows between them.
  function pinKeys(table) {
    const count = countKeys(table);
    for (const row of table.rows) {
      let left = -1; // over the table's border
      for (const cell of [...row.cells].slice(0, count)) {
        cell.classList.add("key");
        cell.style.left = `${left}px`;
        left += cell.getBoundingClientRect().width - 1;
      }
    }
  }

  function frame(table) {
    const box = document.createElement("div");
    box.className = "table-frame";
    box.innerHTML = `<p class="table-cue">Scroll sideways for more columns →</p>
      <div class="table-view"></div>`;
    const view = box.lastChild;
    table.replaceWith(box);
    view.append(table);

    function update() {
      const hidden = view.scrollWidth - view.clientWidth;
      box.classList.toggle("scrolls", hidden > 1);
      box.classList.toggle("has-more", hidden - view.scrollLeft > 1);
      view.tabIndex = hidden > 1 ? 0 : -1; // so that the arrow keys can scroll it
    }
    const observer = new ResizeObserver(() => {
      update();
      pinKeys(table);
    });
    observer.observe(view);
    observer.observe(table); // which grows when its formulas are typeset
    view.addEventListener("scroll", update);
    // The theme would turn the page on a left or right arrow.
    view.addEventListener("keydown", (event) => {
      if (event.key.startsWith("Arrow")) event.stopPropagation();
    });
  }

  document.querySelectorAll("article table").forEach(frame);
});
