// Single-key shortcuts. A page offers one by `data-key`; a list's rows and a defect's fields have `data-defect`.
(() => {
  const SWITCHED_OFF = "srel-keys-off";
  const FIELDS = { p: "severity", s: "status", a: "assignee", l: "labels", r: "release", t: "target_release" };
  const TARGETS = { c: ".topbar-action", e: "main [accesskey=e]", m: "main textarea[name=text]" };
  const ROW = ":is(tr, li)[data-defect]";
  const TYPING = "textarea, select, input:not([type=checkbox], [type=radio]), [contenteditable], dialog, .dropdown-menu";

  const isVisible = (element) => element.getClientRects().length > 0;
  const visible = (selector, root = document) => [...root.querySelectorAll(selector)].filter(isVisible);
  const focusRow = (row) => row?.querySelector("a").focus();

  function move(row, step) {
    const rows = visible(ROW);
    if (row) focusRow(rows[rows.indexOf(row) + step]);
    else focusRow(rows.find((other) => other.getBoundingClientRect().top > 0));
  }

  function moveAlong(row, step) {
    const controls = visible("a, button, input", row);
    controls[controls.indexOf(document.activeElement) + step]?.focus();
  }

  function arrowAction(key, row) {
    return {
      ArrowDown: () => move(row, 1),
      ArrowUp: () => move(row, -1),
      ArrowRight: () => moveAlong(row, 1),
      ArrowLeft: () => moveAlong(row, -1),
    }[key];
  }

  function letterAction(key, row) {
    if ((key === "j" || key === "k") && document.querySelector(ROW)) return () => move(row, key === "j" ? 1 : -1);
    const defect = row ?? document.querySelector("dl[data-defect]");
    const field = defect?.querySelector(`[data-edit=${key === "i" ? "assignee" : FIELDS[key]}]`);
    if (field) return () => field.dispatchEvent(new CustomEvent("srel:edit", { bubbles: true, detail: { toMe: key === "i" } }));
    const inRow = row?.querySelector({ o: "a", x: "[name=selected]" }[key] ?? ":not(*)");
    const target = inRow ?? (TARGETS[key] ? visible(TARGETS[key])[0] : visible("[data-key]").findLast((other) => other.dataset.key === key));
    return target && (() => (target.matches("textarea, [type=search]") ? target.focus() : target.click()));
  }

  // On the window, so that a page's own keys come first.
  addEventListener("keydown", (event) => {
    const isChord = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    if (event.defaultPrevented || event.isComposing || isChord) return;
    if (event.key === "Escape" && event.target.matches("[data-key], textarea[name=text]")) return event.target.blur();
    if (event.target.closest(TYPING)) return;
    const row = event.target.closest(ROW);
    const action = event.key?.length === 1 ? !localStorage.getItem(SWITCHED_OFF) && letterAction(event.key, row) : row && arrowAction(event.key, row);
    if (!action) return;
    event.preventDefault();
    action();
  });

  document.addEventListener("click", (event) => {
    if (!event.target.closest("[data-show-keys]")) return;
    const help = document.getElementById("key-help").content.firstElementChild.cloneNode(true);
    const inUse = help.querySelector("input");
    inUse.checked = !localStorage.getItem(SWITCHED_OFF);
    inUse.addEventListener("change", () => (inUse.checked ? localStorage.removeItem(SWITCHED_OFF) : localStorage.setItem(SWITCHED_OFF, "1")));
    help.addEventListener("close", () => help.remove());
    document.body.append(help);
    help.showModal();
  });

  const cameFrom = location.hash.match(/^#row-(\d+)$/);
  if (cameFrom) focusRow(document.querySelector(`tr[data-defect="${cameFrom[1]}"]`));
})();
