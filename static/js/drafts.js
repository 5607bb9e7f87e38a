// Keeps what is typed into any form with a textarea in this browser, until the server has saved it.
// A draft holds only the fields that were changed, each with the value that it was changed from.
// `data-no-draft` leaves a form or a field out. A link with `data-opens-draft` is clicked if its form has a draft.
(() => {
  const { user, days } = document.currentScript.dataset;
  const PREFIX = "srel-draft:";
  const SAVED_COOKIE = "saved-draft-"; // set by core/drafts.py
  const SECRET_NAME = /password|secret|token/i;
  const UNTYPED = ["hidden", "password", "file", "submit", "button", "reset"];
  const drafts = new WeakMap();

  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const isTicked = (control) => control.type === "checkbox" || control.type === "radio";
  const valuesOf = (controls, { asServed = false } = {}) =>
    controls.flatMap((control) => {
      if (isTicked(control)) return (asServed ? control.defaultChecked : control.checked) ? [control.value] : [];
      if (!control.options) return [(asServed ? control.defaultValue : control.value).replace(/\r\n?/g, "\n")];
      const chosen = [...control.options].filter((option) => (asServed ? option.defaultSelected : option.selected));
      return (chosen.length || control.multiple ? chosen : [...control.options].slice(0, 1)).map((option) => option.value);
    });

  function fill(controls, values) {
    controls.forEach((control, index) => {
      if (isTicked(control)) control.checked = values.includes(control.value);
      else if (!control.options) control.value = values[index] ?? "";
      else if (control.multiple) [...control.options].forEach((option) => (option.selected = values.includes(option.value)));
      else if ([...control.options].some((option) => option.value === values[0])) control.value = values[0];
      const folded = control.closest("details");
      if (folded) folded.open = true;
    });
  }

  function stored(key) {
    try {
      return JSON.parse(localStorage.getItem(key));
    } catch {
      return null; // the browser forbids storage
    }
  }

  function storedKeys() {
    try {
      return Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    } catch {
      return [];
    }
  }

  class Draft {
    constructor(form) {
      this.form = form;
      const address = new URL(form.getAttribute("hx-post") || form.getAttribute("action") || "", location);
      // A query says what a form is about, except that for a new thing it only proposes values.
      const query = address.pathname.endsWith("/new/") ? "" : address.search;
      this.key = `${PREFIX}${user}:${address.pathname}${query}:${form.querySelector("textarea[name]").id}`;
      this.base = this.read({ asServed: true });
      this.undecided = {}; // fields that someone else has changed since
      drafts.set(form, this); // first, since restoring may set off an automatic save
      this.restore();
    }

    get controls() {
      const byName = {};
      for (const control of this.form.elements) {
        const isKept = control.name && control.matches("input, select, textarea") && !UNTYPED.includes(control.type);
        if (isKept && !SECRET_NAME.test(control.name) && !control.closest("[data-no-draft]")) (byName[control.name] ??= []).push(control);
      }
      return byName;
    }

    read(options) {
      return Object.fromEntries(Object.entries(this.controls).map(([name, controls]) => [name, valuesOf(controls, options)]));
    }

    save() {
      const fields = { ...this.undecided };
      for (const [name, value] of Object.entries(this.read())) {
        if (!same(value, (this.base[name] ??= value))) fields[name] = { value, base: this.base[name] };
      }
      const files = [...this.form.querySelectorAll("input[type=file]")].flatMap((input) => [...input.files].map((file) => file.name));
      try {
        if (!Object.keys(fields).length) return this.forget();
        // The server releases a draft by its id, which a second click on Save must therefore not change.
        if (!same(fields, this.fields)) [this.id, this.fields] = [Math.random().toString(36).slice(2), fields];
        localStorage.setItem(this.key, JSON.stringify({ id: this.id, at: Date.now(), fields, files }));
      } catch {
        if (!this.hasWarned) this.note("warning", "This browser cannot keep a draft of this form. Its storage is full or turned off.");
        this.hasWarned = true;
      }
    }

    // Another tab may have stored a draft of its own since.
    forget() {
      if (this.id && stored(this.key)?.id === this.id) localStorage.removeItem(this.key);
    }

    restore() {
      const draft = stored(this.key);
      if (!draft) return;
      this.id = draft.id;
      const [controls, served, restored] = [this.controls, { ...this.base }, {}];
      for (const [name, field] of Object.entries(draft.fields)) {
        if (!controls[name]) continue;
        if (same(served[name], field.value)) this.base[name] = field.base; // the form came back with an error
        else if (same(served[name], field.base)) restored[name] = field.value;
        else this.undecided[name] = field;
      }
      const when = new Date(draft.at).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
      const discard = () => {
        this.undecided = {};
        this.base = served;
        this.put(served);
      };
      const contested = Object.entries(this.undecided);
      if (contested.length) {
        const useDraft = () => {
          this.undecided = {};
          this.put(Object.fromEntries(contested.map(([name, field]) => [name, field.value])));
        };
        const words = `You have a draft from ${when}, but these fields have been changed since. The form shows the newer version.`;
        const note = this.note("warning", words, { "Use my draft": useDraft, "Discard draft": discard });
        note.append(...contested.map(([name, field]) => make("pre", { tabIndex: 0, textContent: describe(controls[name], field.value) })));
      } else if (Object.keys(restored).length || draft.files.length) {
        const files = draft.files.length ? ` Choose its files again: ${draft.files.join(", ")}.` : "";
        this.note("info", `Your draft from ${when} is restored.${files}`, { "Discard draft": discard });
      }
      if (Object.keys(restored).length) this.put(restored);
    }

    // Whatever follows a field, such as a grid or an automatic save, hears of it as of any change.
    put(values) {
      const controls = this.controls;
      const changed = Object.keys(values).filter((name) => controls[name] && !same(valuesOf(controls[name]), values[name]));
      changed.forEach((name) => fill(controls[name], values[name]));
      changed.forEach((name) => controls[name][0].dispatchEvent(new Event("change", { bubbles: true })));
      this.save();
    }

    note(tone, words, buttons = {}) {
      this.shown?.remove();
      const note = (this.shown = make("div", { className: `draft-note alert alert-${tone} d-print-none` }));
      note.setAttribute("aria-live", "polite");
      note.append(make("span", { textContent: words }));
      for (const [textContent, act] of Object.entries(buttons)) {
        const onclick = () => {
          note.remove();
          act();
          this.form.querySelector("textarea").focus();
        };
        note.append(make("button", { type: "button", className: "btn btn-quiet btn-sm", textContent, onclick }));
      }
      this.form.prepend(note);
      return note;
    }
  }

  function describe(controls, values) {
    const [first] = controls;
    const labelOf = (control) => control.labels[0]?.textContent.trim() ?? control.name;
    let words = values;
    if (isTicked(first)) words = controls.filter((control) => values.includes(control.value)).map(labelOf);
    else if (first.options) words = [...first.options].filter((option) => values.includes(option.value)).map((option) => option.text);
    return `${labelOf(first)}. Your draft has: ${words.join(", ") || "nothing"}`;
  }

  function forgetSavedAndOld() {
    const cookies = document.cookie.split("; ").map((cookie) => cookie.split("=")[0]).filter((name) => name.startsWith(SAVED_COOKIE));
    for (const key of storedKeys()) {
      const { id, at = 0 } = stored(key) ?? {};
      if (cookies.includes(SAVED_COOKIE + id) || Date.now() - at > days * 86_400_000) localStorage.removeItem(key);
    }
    for (const name of cookies) document.cookie = `${name}=; max-age=0; path=/`;
  }

  forgetSavedAndOld();
  document.addEventListener("htmx:load", () => {
    for (const form of document.querySelectorAll("form:is([method=post], [hx-post]):not([data-no-draft])")) {
      if (!drafts.has(form) && form.querySelector("textarea[name]")) new Draft(form);
    }
    for (const link of document.querySelectorAll("[data-opens-draft]")) {
      link.removeAttribute("data-opens-draft");
      if (storedKeys().some((key) => key.startsWith(`${PREFIX}${user}:${link.pathname}:`))) link.click();
    }
  });
  for (const type of ["input", "change"]) document.addEventListener(type, ({ target }) => drafts.get(target.form)?.save());

  document.addEventListener("submit", ({ target: form }) => {
    const draft = drafts.get(form);
    if (!draft) return;
    draft.save();
    const field = form.querySelector("[name=_draft]") ?? form.appendChild(make("input", { type: "hidden", name: "_draft" }));
    field.value = draft.id ?? "";
  });

  // A form that saves in the background stays on the page, and what it sent becomes what it is changed from.
  const sent = new WeakMap();
  document.addEventListener("htmx:beforeRequest", ({ detail }) => {
    const draft = drafts.get(detail.elt);
    if (draft) sent.set(detail.xhr, { draft, values: draft.read() });
  });
  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    const { draft, values } = sent.get(detail.xhr) ?? {};
    if (!draft || !detail.successful || /class="[^"]*(field-error|alert-danger)/.test(detail.xhr.responseText)) return;
    draft.base = values;
    draft.save();
  });
})();
