// Edits the causes as an outline. Nothing waits for the server: what is shown is always its latest tree, then
// the changes in the outbox, then the change that is being typed.
import { Outline } from "./outline.js";
import { Rows } from "./rows.js";

// crypto.randomUUID exists only under HTTPS.
function newId() {
  const digits = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0"));
  return digits.join("").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export class Editor {
  current = null;
  typing = null; // an `add` or `rename` that is not in the outbox yet
  removals = [];
  #seen = new Map();
  #rendering = false;

  constructor(list, outbox, onRender) {
    Object.assign(this, { list, outbox, onRender, rows: new Rows(list), causes: [] });
  }

  get isDraft() {
    return this.typing?.op === "add";
  }

  receive(causes) {
    this.causes = causes;
    this.render();
  }

  render() {
    this.outline = new Outline(this.causes, this.#seen);
    for (const change of [...this.outbox.pending, this.typing]) if (change) this.outline.apply(change);
    // The row that has the focus stays even if someone else has deleted it, or the next keys would go nowhere.
    const gone = this.rows.box(this.current) === document.activeElement && !this.outline.get(this.current);
    if (gone && this.outline.revive(this.current)) this.outline.get(this.current).removed = true;
    const rows = this.outline.rows();
    for (const row of rows) this.#seen.set(row.id, { ...row, removed: false });
    if (!this.outline.get(this.current)) this.current = null;
    this.#rendering = true;
    this.rows.show(rows, this.current);
    this.#rendering = false;
    this.onRender();
  }

  focus(id) {
    this.current = id ?? null;
    this.render();
    const box = this.rows.box(id);
    (box ?? this.list).focus();
    box?.setSelectionRange(box.value.length, box.value.length);
  }

  typed(id, text) {
    if (this.typing?.id !== id) this.commit();
    this.typing ??= { op: "rename", id, was: this.outline.get(id).text };
    this.typing.text = text;
  }

  // A cause is never saved empty: an empty draft is dropped, and an emptied cause gets its words back.
  commit() {
    const change = this.typing;
    this.typing = null;
    const text = change?.text.replace(/\s+/g, " ").trim();
    if (text && text !== change.was) return this.#send({ ...change, text });
    if (change?.op === "add" && this.current === change.id) this.current = change.parent;
    if (change) this.render();
  }

  left(id) {
    const switchedWindow = !document.hasFocus() && !this.typing?.text;
    if (!this.#rendering && this.typing?.id === id && !switchedWindow) this.commit();
  }

  // Commands, named as in the toolbar.

  next() {
    if (!this.current) return this.#draft({ parent: this.outline.children.get(null)[0] ?? null });
    const { id, parent } = this.outline.get(this.current);
    if (this.#isBlankDraft()) return this.outline.depth(id) > 1 ? this.outdent() : undefined;
    this.#draft(parent === null ? { parent: id } : { parent, after: id });
  }

  why() {
    if (!this.current) return this.next();
    if (this.#isBlankDraft()) return this.indent();
    if (this.#fits(this.current, 0)) this.#draft({ parent: this.current });
  }

  bone() {
    this.#draft({ parent: null });
  }

  indent() {
    const parent = this.current && this.outline.neighbour(this.current, -1);
    if (!parent) return;
    const levelsBeneath = Math.max(0, ...this.outline.rows(this.current, 1).map((row) => row.depth));
    if (this.#fits(parent, levelsBeneath)) this.#move({ parent });
  }

  outdent() {
    const above = this.outline.get(this.outline.get(this.current)?.parent);
    if (above) this.#move({ parent: above.parent, after: above.id });
  }

  // At the end of its list, a cause crosses to the neighbouring one, and so to the next bone.
  up() {
    if (!this.current) return;
    const { id, parent } = this.outline.get(this.current);
    const after = this.outline.neighbour(id, -2);
    if (this.outline.neighbour(id, -1)) this.#move(after ? { parent, after } : { parent, first: true });
    else if (this.#cousin(parent, -1)) this.#move({ parent: this.#cousin(parent, -1) });
  }

  down() {
    if (!this.current) return;
    const { id, parent } = this.outline.get(this.current);
    const after = this.outline.neighbour(id, 1);
    if (after) this.#move({ parent, after });
    else if (this.#cousin(parent, 1)) this.#move({ parent: this.#cousin(parent, 1), first: true });
  }

  remove() {
    const id = this.current;
    if (!id) return;
    const rows = this.outline.rows();
    const place = rows.findIndex((row) => row.id === id);
    const beneath = this.outline.rows(id).map((row) => row.id);
    const wasSaved = !this.isDraft;
    this.typing = null;
    this.focus((rows[place - 1] ?? rows[place + beneath.length + 1])?.id);
    if (!wasSaved) return;
    this.removals.push({ id, beneath });
    this.#send({ op: "remove", id, beneath });
  }

  undo() {
    const removal = this.removals.pop();
    if (!removal) return;
    this.commit();
    this.#send({ op: "restore", ...removal });
    this.focus(removal.id);
  }

  go(step) {
    const rows = this.outline.rows();
    const row = rows[rows.findIndex((each) => each.id === this.current) + step];
    if (!row) return;
    this.commit();
    this.focus(row.id);
  }

  leave() {
    this.commit();
    this.list.focus();
  }

  // Each line becomes a cause, and an indented line a cause of the one above it.
  paste(lines) {
    const most = Number(this.list.dataset.mostCauses);
    if (this.outline.causes.size + lines.length > most) return this.outbox.notify(`Nothing was pasted: a fishbone may hold ${most} causes.`);
    if (!this.#isBlankDraft()) this.next();
    const top = this.typing;
    this.typing = null;
    const chain = [];
    for (const line of lines) {
      const indent = line.search(/\S/);
      let previous;
      while (chain.length && chain.at(-1).indent >= indent) previous = chain.pop();
      const id = newId();
      const place = chain.length ? { parent: chain.at(-1).id } : { ...top, ...(previous && { after: previous.id, first: false }) };
      const words = line.trim().replace(/^[-*•]\s+/, "");
      this.outbox.push({ ...place, op: "add", id, text: words });
      chain.push({ id, indent });
    }
    this.focus(chain.at(-1).id);
  }

  #isBlankDraft() {
    return this.isDraft && !this.typing.text.trim();
  }

  #fits(parent, levelsBeneath) {
    const most = Number(this.list.dataset.mostLevels);
    const fits = this.outline.depth(parent) + 2 + levelsBeneath <= most;
    if (!fits) this.outbox.notify(`A chain of causes may be ${most} levels deep.`);
    return fits;
  }

  #cousin(id, step) {
    if (id === null) return undefined;
    const level = this.outline.rows().filter((row) => row.depth === this.outline.depth(id));
    return level[level.findIndex((row) => row.id === id) + step]?.id;
  }

  #draft(place) {
    this.commit();
    this.typing = { op: "add", id: newId(), text: "", ...place };
    this.focus(this.typing.id);
  }

  #move(place) {
    if (this.isDraft) {
      this.typing = { op: "add", id: this.typing.id, text: this.typing.text, ...place };
      this.render();
    } else {
      this.commit();
      this.#send({ op: "move", id: this.current, ...place });
    }
    this.rows.box(this.current).focus();
    this.rows.box(this.current).scrollIntoView({ block: "nearest" });
  }

  #send(change) {
    this.outbox.push(change);
    this.render();
  }
}
