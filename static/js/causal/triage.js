// Tags one defect after another with causes, without the hands leaving the keyboard.
// On a `data-single` board the choices are categories, of which a defect has one.
import { Outbox } from "./outbox.js";

function start(board) {
  const defects = [...board.querySelectorAll("[data-defect]")];
  const causes = [...board.querySelectorAll("[data-cause]")];
  const find = board.querySelector("[data-find]");
  const editable = "editable" in board.dataset;
  const single = "single" in board.dataset;
  const tags = new Map(defects.map((row) => [row, new Set(row.dataset.causes.split(" ").filter(Boolean))]));
  const tick = (row) => row.querySelector("input");
  const shown = () => causes.filter((row) => !row.hidden);
  let current;

  const outbox = new Outbox(board, {
    onAnswer(answer) {
      if (!answer) return;
      const done = single ? answer.estimate.classified : answer.tagged_defects;
      document.querySelector("[data-tagged-defects]").textContent = done.toLocaleString("en");
      if (single) return document.body.dispatchEvent(new Event("classified"));
      const counts = new Map(answer.causes.map((cause) => [cause.id, cause.tagged]));
      for (const row of causes) row.querySelector("[data-count]").textContent = counts.get(row.dataset.cause) ?? "deleted";
    },
    onRefusal(change, reason) {
      record(single ? { ...change, cause: change.was, tagged: Boolean(change.was) } : { ...change, tagged: !change.tagged });
      outbox.notify(`The ${single ? "category" : "tag"} of defect #${change.defect} is not saved. ${reason}`);
    },
  });

  function record({ defect, cause, tagged }) {
    const row = defects.find((each) => Number(each.dataset.defect) === defect);
    if (!row) return;
    if (single) tags.get(row).clear();
    tags.get(row)[tagged ? "add" : "delete"](cause);
    const chosen = causes.filter((each) => tags.get(row).has(each.dataset.cause));
    row.querySelector("[data-tags]").textContent = chosen.map((each) => each.querySelector("[data-text]").textContent).join("; ");
    showTicks();
  }

  function showTicks() {
    for (const row of causes) tick(row).checked = tags.get(current).has(row.dataset.cause);
  }

  function choose(row) {
    if (!row) return;
    current = row;
    tick(row).checked = true;
    row.parentElement.scrollTop = row.offsetTop - row.parentElement.clientHeight / 3;
    board.querySelector("[data-current]").replaceChildren(row.querySelector("template").content.cloneNode(true));
    showTicks();
  }

  function toggle(row) {
    if (!row || !editable) return;
    const { cause } = row.dataset;
    const change = { defect: Number(current.dataset.defect), cause, tagged: !tags.get(current).has(cause) };
    if (single) Object.assign(change, { category: change.tagged ? Number(cause) : null, was: [...tags.get(current)][0] });
    record(change);
    outbox.push(change);
    if (single && change.tagged) go(1);
    find.value = "";
    narrow();
  }

  function narrow() {
    const words = find.value.toLowerCase().split(/\s+/);
    for (const row of causes) {
      const text = tick(row).nextElementSibling.textContent.toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    if (editable) shown().forEach((row, place) => (row.querySelector("kbd").textContent = place < 9 ? place + 1 : ""));
  }

  const go = (step) => choose(defects[defects.indexOf(current) + step]);

  board.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing || !event.target.matches("input")) return;
    if (/^[1-9]$/.test(event.key)) toggle(shown()[event.key - 1]);
    else if (event.key === "Enter" && find.value.trim()) toggle(shown()[0]);
    else if (event.key === "Enter" || event.key === "ArrowDown") go(1);
    else if (event.key === "ArrowUp") go(-1);
    else return;
    event.preventDefault();
  });
  board.addEventListener("change", ({ target }) => {
    if (target.type === "radio") choose(target.closest("[data-defect]"));
    if (target.type === "checkbox") toggle(target.closest("[data-cause]"));
  });
  find.addEventListener("input", narrow);
  board.querySelector("[data-next]").addEventListener("click", () => go(1));

  choose(defects.find((row) => !tags.get(row).size) ?? defects[0]);
  narrow();
  if (!editable) return;
  outbox.pending.forEach(record);
  outbox.send();
  if (matchMedia("(pointer: fine)").matches) find.focus({ preventScroll: true });
}

document.querySelectorAll("[data-triage]").forEach(start);
