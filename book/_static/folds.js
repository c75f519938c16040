// A screen reader would call every fold "Toggle hidden content". Give each its own title.
addEventListener("load", () => {
  for (const fold of document.querySelectorAll("[aria-label='Toggle hidden content']")) {
    if (fold.matches("summary")) fold.removeAttribute("aria-label"); // it holds its title
    else fold.setAttribute("aria-label", fold.parentElement.textContent.trim());
  }
});
