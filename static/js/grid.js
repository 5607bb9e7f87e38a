// Shows a textarea of tab-separated rows (core.forms.GridWidget) as a table. The textarea stays the value.
(() => {
  const MOST_ROWS = 1500; // beyond this, thousands of inputs are slower to use than the text
  const make = (tag, properties = {}, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  const parse = (text) => text.replace(/\s+$/, "").split(/\r?\n/).map((line) => line.split("\t"));

  function enhance(textarea) {
    const columns = textarea.dataset.grid ? textarea.dataset.grid.split("\t") : [];
    const name = textarea.labels[0]?.textContent.trim() ?? "";
    const rows = parse(textarea.value);
    if (rows.length > MOST_ROWS) return;
    const table = make("table", { className: "table table-sm table-borderless align-middle", ariaLabel: name });
    const editor = make("div", { className: "grid-editor" }, make("div", { className: "scrolling" }, table));
    const addButton = (label, onclick) =>
      editor.append(make("button", { type: "button", className: "btn btn-quiet btn-sm me-2", onclick }, label));
    const width = () => Math.max(columns.length || 2, ...rows.map((row) => row.length));
    const store = () => (textarea.value = rows.map((row) => Array.from(row, (cell) => cell ?? "").join("\t")).join("\n"));
    const focus = (row, column) => table.tBodies[0].rows[row]?.querySelectorAll("input")[column]?.focus();
    const change = (edit, row, column) => {
      edit();
      if (!rows.length) rows.push([]);
      store();
      if (rows.length > MOST_ROWS) return editor.remove(), (textarea.hidden = false);
      render();
      focus(Math.min(row, rows.length - 1), column);
    };

    function cell(row, column, heading) {
      const input = make("input", { value: rows[row][column] ?? "", ariaLabel: `${heading}, row ${row + 1}` });
      input.oninput = () => ((rows[row][column] = input.value), store());
      input.onkeydown = (event) => {
        const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
        if (!step) return;
        event.preventDefault();
        if (event.key === "Enter" && (event.shiftKey || row + 1 === rows.length)) change(() => rows.splice(row + 1, 0, []), row + 1, 0);
        else focus(row + step, column);
      };
      input.onpaste = (event) => {
        const pasted = parse(event.clipboardData.getData("text"));
        if (pasted.length === 1 && pasted[0].length === 1) return;
        event.preventDefault();
        const paste = (line, down) => line.forEach((text, across) => ((rows[row + down] ??= [])[column + across] = text));
        change(() => pasted.forEach(paste), row, column);
      };
      return make("td", {}, input);
    }

    function render() {
      const headings = Array.from({ length: width() }, (_, column) => columns[column] ?? `Column ${column + 1}`);
      const body = rows.map((_, row) => {
        const remove = make("button", { type: "button", className: "btn btn-sm", ariaLabel: `Remove row ${row + 1}` }, "✕");
        remove.onclick = () => change(() => rows.splice(row, 1), row, 0);
        const cells = headings.map((heading, column) => cell(row, column, heading));
        return make("tr", {}, make("th", { scope: "row" }, `${row + 1}`), ...cells, make("td", {}, remove));
      });
      const head = make("tr", {}, make("td"), ...headings.map((heading) => make("th", { scope: "col" }, heading)), make("td"));
      table.replaceChildren(make("thead", {}, head), make("tbody", {}, ...body));
    }

    addButton("Add a row", () => change(() => rows.push([]), rows.length, 0));
    if (!columns.length) addButton("Add a column", () => change(() => (rows[0][width()] = ""), 0, width()));
    textarea.hidden = true;
    textarea.required = false; // a hidden field cannot show the browser's complaint; the server's appears instead
    textarea.after(editor);
    render();
  }

  const enhanceAll = () => document.querySelectorAll("textarea[data-grid]:not([hidden])").forEach(enhance);
  enhanceAll();
  document.addEventListener("htmx:afterSettle", enhanceAll);
})();
