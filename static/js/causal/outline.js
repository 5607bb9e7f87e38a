// The tree as this user sees it: the server's causes, with changes that it does not have yet applied on top.
// The rules follow apps/causal/editing.py.
export class Outline {
  // `seen` holds each cause as it was last shown, so that one removed by someone else can be put back.
  constructor(causes, seen) {
    this.seen = seen;
    this.causes = new Map();
    this.children = new Map([[null, []]]);
    for (const cause of causes) this.#insert({ ...cause }, Infinity);
  }

  get(id) {
    return this.causes.get(id);
  }

  siblings(id) {
    return this.children.get(this.get(id).parent);
  }

  neighbour(id, step) {
    const siblings = this.siblings(id);
    return siblings[siblings.indexOf(id) + step];
  }

  // In reading order, each with its depth below `parent` and its place among its siblings.
  rows(parent = null, depth = 0) {
    return this.children.get(parent).flatMap((id, place) => [{ ...this.get(id), depth, place }, ...this.rows(id, depth + 1)]);
  }

  depth(id) {
    return id === null ? -1 : this.depth(this.get(id).parent) + 1;
  }

  apply(change) {
    const { op, id } = change;
    if (op === "add" && !this.get(id) && this.revive(change.parent)) this.#place({ id, text: change.text }, change);
    if (op === "rename" && this.revive(id)) this.get(id).text = change.text;
    if (op === "restore") [id, ...change.beneath].forEach((each) => this.revive(each));
    if (op === "remove" && this.get(id)) {
      const family = [id, ...this.rows(id).map((row) => row.id)];
      this.#detach(id);
      family.forEach((each) => this.causes.delete(each));
    }
    if (op === "move" && this.revive(id) && this.revive(change.parent)) {
      if (change.parent === id || this.rows(id).some((row) => row.id === change.parent)) return;
      this.#detach(id);
      this.#place(this.get(id), change);
    }
  }

  // Returns whether the cause is now there.
  revive(id) {
    if (id === null || this.get(id)) return true;
    const last = this.seen.get(id);
    if (!last || !this.revive(last.parent)) return false;
    this.children.delete(id);
    this.#insert({ ...last }, last.place);
    return true;
  }

  #place(cause, { parent, after, first }) {
    const previous = this.children.get(parent).indexOf(after);
    this.#insert(Object.assign(cause, { parent }), first ? 0 : previous < 0 ? Infinity : previous + 1);
  }

  #insert(cause, place) {
    this.causes.set(cause.id, cause);
    if (!this.children.has(cause.id)) this.children.set(cause.id, []);
    this.children.get(cause.parent).splice(place, 0, cause.id);
  }

  #detach(id) {
    const siblings = this.siblings(id);
    siblings.splice(siblings.indexOf(id), 1);
  }
}
