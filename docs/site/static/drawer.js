// On a phone the theme shows its menus in a drawer, and leaves it open over the chosen section.
document.addEventListener("click", ({ target }) => {
  target.closest("a[href]")?.closest("dialog")?.close();
});
