// The sidebar's groups stay as they were left. Loaded straight after the sidebar, so that none is seen to unfold.
(() => {
  const key = (group) => `sidebar:${group.dataset.group}`;
  for (const group of document.querySelectorAll(".sidebar [data-group]")) {
    const remembered = localStorage.getItem(key(group));
    if (remembered && !group.querySelector("[aria-current]")) group.open = remembered === "open";
  }
  // A click and not "toggle", which also fires for the group that opened to show the current page.
  document.addEventListener("click", (event) => {
    const group = event.target.closest(".sidebar [data-group] > summary")?.parentElement;
    if (group) localStorage.setItem(key(group), group.open ? "closed" : "open");
  });
})();
