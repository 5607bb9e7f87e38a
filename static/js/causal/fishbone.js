// The fishbone page: the diagram and its outline, kept level with what other people do.
import { connect } from "./controls.js";
import { Diagram } from "./diagram.js";
import { Editor } from "./editor.js";
import { Outbox } from "./outbox.js";

const POLL_MILLISECONDS = 1500;

const workspace = document.querySelector("[data-workspace]");
const list = workspace.querySelector("[data-outline]");
const tools = workspace.querySelector("[data-tools]");
let fishbone = JSON.parse(document.getElementById("fishbone-state").textContent);

const diagram = new Diagram(workspace.querySelector("[data-diagram]"), workspace.dataset.diagramUrl);
const outbox = new Outbox(workspace, {
  onAnswer: receive,
  onRefusal: (change, reason) => outbox.notify(change.text ? `“${change.text}” is not saved. ${reason}` : reason),
});
const editor = new Editor(list, outbox, () => {
  diagram.highlight(editor.current);
  if (tools) tools.querySelector("[data-command=undo]").disabled = !editor.removals.length;
});

function receive(answer) {
  answer?.notices.forEach((notice) => outbox.notify(notice));
  // Answers can overtake each other, and an older one must not undo a newer.
  if (answer?.revision > fishbone.revision) {
    fishbone = answer;
    diagram.refresh();
  }
  editor.receive(fishbone.causes);
}

async function poll() {
  if (!document.hidden) {
    try {
      const response = await fetch(`${outbox.url}?since=${fishbone.revision}`, { signal: AbortSignal.timeout(20_000) });
      if (response.status === 200) receive(await response.json());
    } catch {
      // The next poll tries again, and the outbox says so if anything is unsaved.
    }
  }
  setTimeout(poll, POLL_MILLISECONDS);
}

document.querySelector("[data-download-png]").addEventListener("click", () => diagram.savePng(fishbone.title.slice(0, 100)));
for (const button of workspace.querySelectorAll("[data-toggle-class]")) {
  button.addEventListener("click", () => (button.ariaPressed = workspace.classList.toggle(button.dataset.toggleClass)));
}

receive();
setTimeout(poll, POLL_MILLISECONDS);
if (tools) {
  workspace.classList.add("editable");
  connect(editor, tools);
  diagram.frame.addEventListener("click", ({ target }) => {
    const id = target.closest("[data-cause]")?.dataset.cause;
    if (id) editor.focus(id);
  });
  outbox.send();
  if (editor.outline.rows().every((row) => row.depth === 0)) editor.next();
}
