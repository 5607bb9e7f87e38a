// Offers the project's people while an @name is typed.
const MAX_OFFERED = 6;
const UNFINISHED_NAME = /(?<![\p{L}\p{N}_/@.])@([\p{L}\p{N}_.@+-]*)$/u;
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function isInCode(before) {
  const line = before.slice(before.lastIndexOf("\n") + 1);
  return (before.match(/^ {0,3}```/gm) ?? []).length % 2 === 1 || (line.match(/`/g) ?? []).length % 2 === 1;
}

// A textarea does not say where its text is drawn, so the text is laid out again in a copy.
function placeBelow(textarea, index, list) {
  const style = getComputedStyle(textarea);
  const copy = make("div", { className: "editor-measure", textContent: textarea.value.slice(0, index) });
  const mark = copy.appendChild(make("span", { textContent: "@" }));
  Object.assign(copy.style, { font: style.font, padding: style.padding, width: `${textarea.clientWidth}px` });
  textarea.after(copy);
  list.style.top = `${mark.offsetTop + mark.offsetHeight - textarea.scrollTop + 4}px`;
  list.style.left = `${Math.max(0, Math.min(mark.offsetLeft, textarea.clientWidth - list.offsetWidth))}px`;
  copy.remove();
}

export function completeMentions(textarea, loadPeople, type) {
  const list = make("ul", { id: `${textarea.id}-people`, className: "dropdown-menu mentions" });
  list.setAttribute("role", "listbox");
  list.setAttribute("aria-label", "People");
  textarea.after(list);
  textarea.setAttribute("aria-autocomplete", "list");
  textarea.setAttribute("aria-controls", list.id);
  let [offered, active, start] = [[], 0, 0];

  function unfinishedName() {
    const before = textarea.value.slice(0, textarea.selectionStart);
    const typed = before.slice(-160).match(UNFINISHED_NAME)?.[1];
    return typed === undefined || isInCode(before) ? undefined : typed;
  }

  function offer(people, index = 0) {
    [offered, active] = [people, index];
    list.replaceChildren(...people.map(option));
    list.classList.toggle("show", people.length > 0);
    if (!people.length) return textarea.removeAttribute("aria-activedescendant");
    textarea.setAttribute("aria-activedescendant", list.children[active].id);
    placeBelow(textarea, start, list);
  }

  function option(person, index) {
    const item = make("li", { id: `${list.id}-${index}`, className: `dropdown-item${index === active ? " active" : ""}` });
    item.setAttribute("role", "option");
    item.setAttribute("aria-selected", index === active);
    item.append(make("strong", { textContent: person.username }), " ", make("span", { className: "muted", textContent: person.name }));
    item.onmousedown = (event) => {
      event.preventDefault();
      type(`@${person.username} `, start);
    };
    return item;
  }

  textarea.addEventListener("input", async () => {
    if (unfinishedName() === undefined) return offer([]);
    const people = await loadPeople();
    const typed = unfinishedName()?.toLowerCase();
    if (typed === undefined) return;
    start = textarea.selectionStart - typed.length - 1;
    const words = (person) => [person.username, ...`${person.username} ${person.name}`.split(/[\s._-]/)];
    offer(people.filter((person) => words(person).some((word) => word.toLowerCase().startsWith(typed))).slice(0, MAX_OFFERED));
  });
  textarea.addEventListener("keydown", (event) => {
    if (!offered.length || event.isComposing || event.ctrlKey || event.metaKey) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) offer(offered, (active + step + offered.length) % offered.length);
    else if (event.key === "Enter" || event.key === "Tab") type(`@${offered[active].username} `, start);
    else if (event.key === "Escape") offer([]);
    else return void (/^(Arrow|Home|End|Page)/.test(event.key) && offer([]));
    event.preventDefault();
    event.stopPropagation();
  });
  for (const name of ["blur", "click"]) textarea.addEventListener(name, () => offer([]));
}
