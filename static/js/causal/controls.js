// Connects keys, clicks and the toolbar to the editor's commands.
const KEYS = {
  Enter: "next",
  "Shift+Enter": "why",
  "Ctrl+Enter": "why",
  Tab: "indent",
  "Shift+Tab": "outdent",
  "Alt+ArrowUp": "up",
  "Alt+ArrowDown": "down",
  "Ctrl+Shift+Backspace": "remove",
  Escape: "leave",
};

function chord(event) {
  const held = [(event.ctrlKey || event.metaKey) && "Ctrl", event.altKey && "Alt", event.shiftKey && "Shift"];
  return [...held.filter(Boolean), event.key].join("+");
}

export function connect(editor, tools) {
  const { list } = editor;
  let justRemoved = false;

  function commandFor(event) {
    const keys = chord(event);
    const box = event.target;
    if (keys === "Ctrl+z" && !editor.typing?.text && editor.removals.length) return () => editor.undo();
    if (box === list) {
      if (keys !== "Enter") return undefined;
      return () => (editor.current ? editor.focus(editor.current) : editor.next());
    }
    if (keys === "ArrowUp" || keys === "ArrowDown") return () => editor.go(keys === "ArrowUp" ? -1 : 1);
    // A held key must stop at the start of its own line, and not go on to eat the causes above.
    if (event.key === "Backspace" && event.repeat && (justRemoved || !box.value)) return () => {};
    const isEmptyLeaf = keys === "Backspace" && !box.value && !editor.outline.rows(editor.current).length;
    const name = isEmptyLeaf ? "remove" : KEYS[keys];
    justRemoved = name === "remove";
    return name && (() => editor[name]());
  }

  list.addEventListener("keydown", (event) => {
    const command = !event.isComposing && commandFor(event);
    if (!command) return;
    event.preventDefault();
    command();
  });
  // A phone's keyboard may send a line break without a key.
  list.addEventListener("beforeinput", (event) => {
    if (event.inputType !== "insertLineBreak") return;
    event.preventDefault();
    editor.next();
  });
  list.addEventListener("input", ({ target }) => editor.typed(target.dataset.id, target.value));
  list.addEventListener("paste", (event) => {
    const lines = event.clipboardData.getData("text").split(/\r?\n/).filter((line) => line.trim());
    if (lines.length < 2 || event.target === list) return;
    event.preventDefault();
    editor.paste(lines);
  });
  list.addEventListener("focusin", ({ target }) => {
    if (target === list || target.dataset.id === editor.current) return;
    editor.current = target.dataset.id;
    editor.commit();
    editor.render();
  });
  list.addEventListener("focusout", ({ target }) => target !== list && editor.left(target.dataset.id));

  tools.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus in the cause
  tools.addEventListener("click", ({ target }) => target.dataset.command && editor[target.dataset.command]());
  addEventListener("pagehide", () => editor.commit());
}
