// Suggests the project's labels for the one being typed in an input[data-labels]. A new name is taken as typed.
(() => {
  const MAX_SHOWN = 8;
  const menu = Object.assign(document.createElement("div"), { id: "label-suggestions", className: "dropdown-menu label-suggestions" });
  menu.setAttribute("role", "listbox");
  menu.setAttribute("aria-label", "Suggestions");
  let input = null;

  const quoted = (name) => (/[",]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);
  const unquoted = (text) => text.trim().replace(/^"(.*?)"?$/, (_, inner) => inner.replaceAll('""', '"'));
  // Split at the commas outside quotes. The last part is the one being typed.
  const parts = () => {
    const found = [""];
    let inQuotes = false;
    for (const character of input.value) {
      const isStart = !found.at(-1).trim();
      if (character === '"' && (isStart || found.at(-1).trim().startsWith('"'))) inQuotes = !inQuotes;
      if (character === "," && !inQuotes) found.push("");
      else found[found.length - 1] += character;
    }
    return found;
  };

  const show = (names) => {
    menu.replaceChildren(...names.map((name, place) => {
      const option = Object.assign(document.createElement("div"), { id: `label-suggestion-${place}`, className: "dropdown-item", textContent: name });
      option.setAttribute("role", "option");
      return option;
    }));
    menu.classList.toggle("show", names.length > 0);
    input.setAttribute("aria-expanded", names.length > 0);
    input.removeAttribute("aria-activedescendant");
  };

  const suggest = () => {
    const typed = parts().map((part) => unquoted(part).toLowerCase());
    const start = typed.pop();
    const fitting = JSON.parse(input.dataset.labels).filter((name) => name.toLowerCase().includes(start) && ![start, ...typed].includes(name.toLowerCase()));
    show(fitting.slice(0, MAX_SHOWN));
  };

  const take = (option) => {
    const earlier = parts().slice(0, -1).map((part) => part.trim()).filter(Boolean);
    input.value = `${[...earlier, quoted(option.textContent)].join(", ")}, `;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    show([]);
  };

  document.addEventListener("focusin", ({ target }) => {
    if (!target.matches?.("input[data-labels]")) return;
    input = target;
    for (const [name, value] of Object.entries({ role: "combobox", "aria-autocomplete": "list", "aria-controls": menu.id })) input.setAttribute(name, value);
    input.after(menu);
    show([]);
  });
  document.addEventListener("focusout", ({ target }) => target === input && show([]));
  for (const kind of ["input", "click"]) document.addEventListener(kind, ({ target }) => target === input && suggest());
  menu.addEventListener("mousedown", (event) => {
    event.preventDefault(); // the input keeps the focus
    if (event.target !== menu) take(event.target);
  });

  document.addEventListener("keydown", (event) => {
    if (event.target !== input || event.isComposing) return;
    const current = menu.querySelector("[aria-selected]");
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      if (!menu.children.length) suggest();
      const isDown = event.key === "ArrowDown";
      const next = (isDown ? current?.nextSibling : current?.previousSibling) ?? (isDown ? menu.firstChild : menu.lastChild);
      current?.removeAttribute("aria-selected");
      next?.setAttribute("aria-selected", "true");
      if (next) input.setAttribute("aria-activedescendant", next.id);
    } else if (event.key === "Enter" && current) take(current);
    else if (event.key === "Escape" && menu.children.length) show([]);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }, true);
})();
