// The one menu that changes a defect's field in place. Its options are fetched when it opens.
(() => {
  const logUrl = document.querySelector("[data-log]")?.dataset.log;
  if (!logUrl) return;
  const NOTICE_MS = 4000;
  const MAX_SHOWN = 100;
  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };
  const parse = (html) => element("template", { innerHTML: html }).content;
  const buttonOf = ({ number, field }) => document.querySelector(`[data-defect="${number}"] [data-edit=${field}]`);

  const notice = element("div", { className: "save-notice", ariaLive: "polite" });
  document.body.append(notice);
  let noticeTimer;
  function tell(text, isProblem = false) {
    clearTimeout(noticeTimer);
    notice.textContent = text;
    notice.classList.toggle("problem", isProblem);
    if (!isProblem) noticeTimer = setTimeout(() => notice.replaceChildren(), NOTICE_MS);
  }
  notice.addEventListener("click", () => notice.replaceChildren());

  async function ask({ number, field }, options) {
    const response = await fetch(`${logUrl}${number}/fields/${field}/`, { redirect: "manual", ...options }).catch(() => {
      throw new Error("The server is not answering. The change may not be saved.");
    });
    if (response.type === "opaqueredirect" || response.status === 401) throw new Error("You are signed out. Sign in in another tab, then choose again.");
    if (!response.headers.get("Content-Type")?.includes("json")) {
      throw new Error(`The server refused the change (status ${response.status}). Reload the page and try again.`);
    }
    return { ok: response.ok, ...(await response.json()) };
  }

  // The row stays where it is even if it has left the filter, and so do its tick and the focus.
  function refreshRow(row, html) {
    for (const fresh of parse(html).querySelectorAll("[data-edit]")) {
      const button = row.querySelector(`[data-edit=${fresh.dataset.edit}]`);
      Object.assign(button, { innerHTML: fresh.innerHTML, value: fresh.value, ariaLabel: fresh.ariaLabel });
    }
  }

  // Only the parts marked `data-refresh` are replaced, and none in which a comment is being written. Typed values go along.
  async function refreshPage(number) {
    const response = await fetch(`${logUrl}${number}/`).catch(() => null);
    if (!response?.ok) throw new Error("The page could not be brought up to date. Reload it.");
    const page = parse(await response.text());
    const focused = document.activeElement.dataset.edit;
    for (const part of document.querySelectorAll("[data-refresh]")) {
      const fresh = page.querySelector(`[data-refresh="${part.dataset.refresh}"]`);
      if (!fresh || part.querySelector("textarea")) continue;
      for (const input of part.querySelectorAll("input[id]")) {
        if (input.value !== input.defaultValue) Object.assign(fresh.querySelector(`#${input.id}`) ?? {}, { value: input.value });
      }
      part.replaceWith(fresh);
      htmx.process(fresh);
    }
    const seen = document.querySelector("[data-edit=status]")?.value.split(":")[0];
    if (seen) document.querySelectorAll("input[name=seen]").forEach((input) => (input.value = seen));
    if (focused) buttonOf({ number, field: focused })?.focus();
  }

  // Changes go one after another, so that each starts from what the last one left.
  let saving = Promise.resolve(true);
  let unsaved = 0;
  function save(subject, chosen) {
    unsaved += 1;
    saving = saving.then(async () => {
      try {
        const value = await chosen;
        const button = buttonOf(subject);
        const body = new URLSearchParams({ value, seen: button.value });
        const answer = await ask(subject, { method: "POST", body, headers: JSON.parse(document.body.getAttribute("hx-headers")) });
        tell(answer.message, !answer.ok);
        if (button.closest("tr")) refreshRow(button.closest("tr"), answer.row);
        else await refreshPage(subject.number);
        return answer.ok;
      } catch (error) {
        tell(error.message, true);
        return false;
      } finally {
        unsaved -= 1;
      }
    });
  }

  // What the typed text leaves of the options, and what it could itself stand for.
  function matching(options, field, typed) {
    const wanted = typed.trim().toLowerCase();
    const words = (option) => (option.words ??= parse(option.html).textContent.toLowerCase());
    const rank = (option) => (words(option) === wanted ? 0 : words(option).startsWith(wanted) ? 1 : 2);
    const found = options.filter((option) => words(option).includes(wanted)).sort((one, other) => rank(one) - rank(other));
    const original = field === "status" && wanted.match(/^#?(\d+)$/);
    if (original) found.push({ value: `duplicate-of:${original[1]}`, text: `Resolved: duplicate of #${original[1]}` });
    if (field === "labels" && wanted && !found.some((option) => words(option) === wanted)) {
      found.push({ value: `add:${typed.trim()}`, text: `New label “${typed.trim()}”` });
    }
    return found.slice(0, MAX_SHOWN);
  }

  function place(menu, button) {
    const anchor = (button.getClientRects().length ? button : button.closest("[data-defect]")).getBoundingClientRect();
    menu.style.left = `${Math.max(8, Math.min(anchor.left, innerWidth - menu.offsetWidth - 16))}px`;
    if (anchor.bottom < innerHeight * 0.55) menu.style.top = `${Math.max(8, anchor.bottom + 4)}px`;
    else menu.style.bottom = `${Math.max(8, innerHeight - anchor.top + 4)}px`;
  }

  function openMenu(subject, loading) {
    const hint = { status: "Choose, or type #12 for a duplicate", labels: "Choose, or type a new label" }[subject.field] ?? "Type to narrow";
    const input = element("input", { placeholder: hint, autocomplete: "off", role: "combobox", ariaExpanded: "true", ariaLabel: hint });
    const list = element("ul", { id: "field-options", role: "listbox", ariaLabel: "Options" });
    const menu = element("dialog", { className: "field-menu", ariaLabel: `Change #${subject.number}` }, input, list);
    input.setAttribute("aria-controls", list.id);
    let options = null;
    let shown = [];
    let active = 0;

    function highlight(index) {
      active = index;
      [...list.children].forEach((item, other) => (item.ariaSelected = other === active));
      input.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
      list.children[active]?.scrollIntoView({ block: "nearest" });
    }

    function draw() {
      if (!options) return;
      shown = matching(options, subject.field, input.value);
      list.replaceChildren(
        ...shown.map((option, index) => {
          const item = element("li", { id: `field-option-${index}`, role: "option" }, option.text ?? parse(option.html));
          item.ariaChecked = Boolean(option.chosen);
          item.addEventListener("click", () => choose(option.value));
          return item;
        }),
      );
      highlight(input.value ? 0 : Math.max(0, shown.findIndex((option) => option.chosen)));
    }

    function close() {
      menu.close();
      menu.remove();
      if (document.activeElement === document.body) buttonOf(subject)?.focus();
    }

    function choose(value) {
      close();
      save(subject, value);
    }

    input.addEventListener("input", draw);
    input.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (event.isComposing || !(step || event.key === "Enter")) return;
      event.preventDefault();
      if (step) highlight((active + step + shown.length) % shown.length || 0);
      else if (shown[active]) choose(shown[active].value);
      // A quick typist is done before the options have come.
      else if (!options && input.value.trim()) choose(loading.then((answer) => firstMatch(answer.options, subject.field, input.value)));
    });
    menu.addEventListener("cancel", close);
    menu.addEventListener("click", (event) => event.target === menu && close());
    document.body.append(menu);
    menu.showModal();
    place(menu, buttonOf(subject));
    loading.then(
      (answer) => {
        options = answer.options;
        input.ariaLabel = `${answer.heading} of #${subject.number}`;
        draw();
      },
      (error) => {
        close();
        tell(error.message, true);
      },
    );
  }

  function firstMatch(options, field, typed) {
    const [first] = matching(options, field, typed);
    if (!first) throw new Error(`Nothing matches “${typed}”, so nothing was changed.`);
    return first.value;
  }

  function me({ options }) {
    const own = options.find((option) => option.is_me);
    if (!own) throw new Error("Only a member of the project can be assigned.");
    return own.value;
  }

  function edit(button, toMe) {
    const subject = { number: button.closest("[data-defect]").dataset.defect, field: button.dataset.edit };
    const loading = saving.then(() => ask(subject));
    if (toMe) save(subject, loading.then(me));
    else openMenu(subject, loading);
  }

  document.addEventListener("srel:edit", (event) => edit(event.target, event.detail.toMe));
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-edit]");
    if (button?.closest("[data-defect]")) return edit(button, false);
    // Leaving at once would hide a refusal.
    const link = event.target.closest("a[href]");
    if (!link || !unsaved || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    saving.then((isSaved) => isSaved && location.assign(link.href));
  });
})();
