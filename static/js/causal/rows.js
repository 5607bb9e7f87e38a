// Keeps a text box for each cause. The box that has the focus is never moved or replaced, so that someone
// else's change cannot disturb the typing in it.
export class Rows {
  #elements = new Map();

  constructor(list) {
    this.list = list;
  }

  box(id) {
    return this.#elements.get(id)?.firstChild;
  }

  show(rows, current) {
    const wanted = new Set(rows.map((row) => row.id));
    for (const [id, element] of this.#elements) {
      if (wanted.has(id)) continue;
      this.#elements.delete(id);
      element.remove();
    }
    const texts = new Map(rows.map((row) => [row.id, row.text]));
    let cursor = this.list.firstChild;
    for (const row of rows) {
      const element = this.#elements.get(row.id) ?? this.#create(row.id);
      this.#fill(element, row, texts.get(row.parent), row.id === current);
      if (element === cursor || element.contains(document.activeElement)) cursor = element.nextSibling;
      else this.list.insertBefore(element, cursor);
    }
  }

  #create(id) {
    const element = Object.assign(document.createElement("div"), { className: "cause" });
    const box = Object.assign(document.createElement("textarea"), { rows: 1, tabIndex: -1, enterKeyHint: "next" });
    box.maxLength = this.list.dataset.longest;
    box.readOnly = !("editable" in this.list.dataset);
    box.dataset.id = id;
    element.append(box, document.createElement("small"));
    this.#elements.set(id, element);
    return element;
  }

  #fill(element, row, parentText, isCurrent) {
    const [box, note] = element.children;
    if (box.value !== row.text) box.value = row.text;
    box.ariaLabel = row.depth ? `Level ${row.depth} cause of ${parentText}` : "Major cause";
    box.placeholder = row.depth === 0 ? "A major cause" : row.depth === 1 ? "How does it cause the effect?" : "Why?";
    element.style.setProperty("--depth", row.depth);
    element.classList.toggle("bone", row.depth === 0);
    element.classList.toggle("current", isCurrent);
    const count = row.count ? `${row.count} defect${row.count === 1 ? "" : "s"}` : "";
    note.textContent = row.removed ? "Deleted by someone else. Type to keep it." : count;
  }
}
