// Shows a textarea of tab-separated rows (core.forms.GridWidget) as a table. The textarea stays the value.
(() => {
  const MOST_CELLS = 6000; // beyond this, the inputs are slower to use than the text
  const make = (tag, properties = {}, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  // A spreadsheet quotes a cell that holds a tab or a line break. Here such a cell becomes one line.
  const QUOTED_CELL = /(?<=^|[\t\n])"((?:[^"]|"")*)"(?=$|[\t\r\n])/g;
  const unquote = (_, cell) => cell.replace(/\s+/g, " ").replaceAll('""', '"');
  const quote = (cell) => (cell?.startsWith('"') ? `"${cell.replaceAll('"', '""')}"` : (cell ?? ""));
  const parse = (text) => text.replace(QUOTED_CELL, unquote).trimEnd().split(/\r\n|\r|\n/).map((line) => line.split("\t"));

  function enhance(textarea) {
    const columns = textarea.dataset.grid ? textarea.dataset.grid.split("\t") : [];
    const square = !columns.length;
    const options = JSON.parse(textarea.dataset.options ?? "{}");
    const name = textarea.labels[0]?.textContent.trim() ?? "";
    const rows = parse(textarea.value);
    const width = () => rows.reduce((most, row) => Math.max(most, row.length), square ? Math.max(2, rows.length) : columns.length);
    const tooLarge = () => width() * Math.max(rows.length, square ? width() : 0) > MOST_CELLS;
    if (tooLarge()) return;

    const table = make("table", { className: "table table-sm table-borderless align-middle", ariaLabel: name });
    const editor = make("div", { className: "grid-editor" }, make("div", { className: "scrolling" }, table));
    const addButton = (label, onclick) =>
      editor.append(make("button", { type: "button", className: "btn btn-quiet btn-sm me-2", onclick }, label));
    const store = () => {
      textarea.value = rows.map((row) => Array.from(row, quote).join("\t")).join("\n");
      textarea.dispatchEvent(new Event("input", { bubbles: true }));
    };
    const focus = (row, column) => table.tBodies[0].rows[row]?.querySelectorAll("input")[column]?.focus();

    function change(edit, row, column) {
      edit();
      store();
      if (tooLarge()) {
        editor.remove();
        textarea.hidden = false;
        return textarea.focus();
      }
      render();
      focus(Math.min(row, rows.length - 1), column);
    }

    function insertRow(at) {
      rows.splice(at, 0, []);
      if (square) rows.forEach((row) => row.length > at && row.splice(at, 0, ""));
    }

    function removeRow(at) {
      rows.splice(at, 1);
      if (square) rows.forEach((row) => row.splice(at, 1));
    }

    function paste(text, row, column) {
      const lines = parse(text);
      const isHeadings = (line) => line.every((cell, at) => cell.trim().toLowerCase() === columns[column + at]?.toLowerCase());
      if (lines.length > 1 && isHeadings(lines[0])) lines.shift();
      lines.forEach((line, down) => line.forEach((cell, across) => ((rows[row + down] ??= [])[column + across] = cell)));
    }

    function cell(row, column, heading) {
      const input = make("input", { value: rows[row][column] ?? "", ariaLabel: `${heading}, row ${row + 1}` });
      if (options[column]) input.setAttribute("list", `${textarea.id}-options-${column}`);
      input.oninput = () => {
        rows[row][column] = input.value;
        store();
      };
      input.onkeydown = (event) => {
        // The arrows belong to a list of options where there is one.
        const step = (options[column] ? { Enter: 1 } : { Enter: 1, ArrowDown: 1, ArrowUp: -1 })[event.key];
        if (!step) return;
        event.preventDefault();
        const inserts = event.key === "Enter" && (event.shiftKey || row + 1 === rows.length);
        if (inserts) change(() => insertRow(row + 1), row + 1, 0);
        else focus(row + step, column);
      };
      input.onpaste = (event) => {
        const text = event.clipboardData.getData("text");
        if (!/[\t\r\n]/.test(text.trimEnd())) return;
        event.preventDefault();
        change(() => paste(text, row, column), row, column);
      };
      return make("td", {}, input);
    }

    function render() {
      while (rows.length < (square ? width() : 1)) rows.push([]);
      const headings = Array.from({ length: width() }, (_, column) => columns[column] ?? `Column ${column + 1}`);
      const body = rows.map((_, row) => {
        const ariaLabel = `Remove row ${square ? "and column " : ""}${row + 1}`;
        const remove = make("button", { type: "button", className: "btn btn-sm", ariaLabel }, "✕");
        remove.onclick = () => change(() => removeRow(row), row, 0);
        const cells = headings.map((heading, column) => cell(row, column, heading));
        return make("tr", {}, make("th", { scope: "row" }, `${row + 1}`), ...cells, make("td", {}, remove));
      });
      const head = make("tr", {}, make("td"), ...headings.map((heading) => make("th", { scope: "col" }, heading)), make("td"));
      table.replaceChildren(make("thead", {}, head), make("tbody", {}, ...body));
    }

    for (const [column, values] of Object.entries(options)) {
      const choices = values.map((value) => make("option", { value }));
      editor.append(make("datalist", { id: `${textarea.id}-options-${column}` }, ...choices));
    }
    addButton(square ? "Add a row and a column" : "Add a row", () => change(() => insertRow(rows.length), rows.length, 0));
    addButton("Clear", () => change(() => rows.splice(0), 0, 0));
    textarea.labels[0]?.addEventListener("click", () => focus(0, 0));
    textarea.addEventListener("change", () => {
      if (!editor.isConnected) return;
      rows.length = 0; // a draft was put in its place
      for (const row of parse(textarea.value)) rows.push(row);
      if (!tooLarge()) return render();
      editor.remove();
      textarea.hidden = false;
    });
    textarea.hidden = true;
    textarea.required = false; // a hidden field cannot show the browser's complaint; the server's appears instead
    textarea.after(editor);
    render();
  }

  const enhanceAll = () => document.querySelectorAll("textarea[data-grid]:not([hidden])").forEach(enhance);
  enhanceAll();
  document.addEventListener("htmx:afterSettle", enhanceAll);
})();
