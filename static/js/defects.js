// Fast entry, pasted screenshots and the list's selection.
(() => {
  const fileInput = document.querySelector("[data-paste-files]");

  document.addEventListener("keydown", (event) => {
    const button = event.target.form?.querySelector("[data-control-enter]");
    if (!button || event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    button.form.requestSubmit(button);
  });

  // An impatient second Enter would log the defect twice. After a while it may be a deliberate retry.
  const RETRY_AFTER_MS = 5000;
  for (const form of document.querySelectorAll("[data-once]")) {
    let sentAt = -Infinity;
    form.addEventListener("submit", (event) => {
      if (event.timeStamp - sentAt < RETRY_AFTER_MS) event.preventDefault();
      else sentAt = event.timeStamp;
    });
  }

  if (fileInput) {
    const pending = document.createElement("ul");
    pending.className = "list-unstyled mb-0";
    pending.setAttribute("aria-live", "polite");
    fileInput.after(pending);
    let files = [];

    const setFiles = (chosen) => {
      files = chosen;
      const transfer = new DataTransfer();
      files.forEach((file) => transfer.items.add(file));
      fileInput.files = transfer.files;
      const megabytes = Number(fileInput.dataset.pasteFiles);
      const tooLarge = files.find((file) => file.size > megabytes * 2 ** 20);
      fileInput.setCustomValidity(tooLarge ? `${tooLarge.name} is over the limit of ${megabytes} MB.` : "");
      pending.replaceChildren(...files.map(describe));
    };

    const describe = (file) => {
      const item = document.createElement("li");
      if (/^image\/(png|jpeg|gif|webp)$/.test(file.type)) {
        item.append(Object.assign(new Image(), { src: URL.createObjectURL(file), alt: "", className: "screenshot" }));
      }
      const remove = Object.assign(document.createElement("button"), { type: "button", className: "btn btn-link btn-sm", textContent: "Remove" });
      remove.addEventListener("click", () => setFiles(files.filter((other) => other !== file)));
      item.append(file.name, remove);
      return item;
    };

    fileInput.addEventListener("change", () => setFiles([...files, ...fileInput.files]));
    document.addEventListener("paste", (event) => {
      if (event.defaultPrevented) return;
      const { files: pasted, types } = event.clipboardData;
      // Cells copied from a spreadsheet come as a picture too, but in a text field the text is meant.
      if (!pasted.length || (types.includes("text/plain") && event.target.matches?.("textarea, input:not([type=file])"))) return;
      event.preventDefault();
      setFiles([...files, ...pasted]);
      pending.scrollIntoView({ block: "nearest" });
    });
  }

  // The boxes for one custom field fill the hidden input that carries its condition.
  document.addEventListener("input", ({ target }) => {
    const condition = target.matches("[data-part]") && target.closest("[data-condition]");
    if (!condition) return;
    const parts = [...condition.querySelectorAll("[data-part]")].map((part) => part.value.trim());
    const hidden = condition.querySelector("[type=hidden]");
    hidden.value = condition.dataset.condition + parts.join("..");
    hidden.disabled = !parts.some(Boolean);
  });

  const selection = document.querySelector("[data-selection]");
  const selectAll = selection?.querySelector("[data-select-all]");
  if (selectAll) {
    const boxes = [...selection.querySelectorAll("[name=selected]")];
    const update = (event) => {
      if (event?.target === selectAll) boxes.forEach((box) => (box.checked = selectAll.checked));
      const ticked = boxes.filter((box) => box.checked).length;
      selectAll.checked = ticked === boxes.length;
      selectAll.indeterminate = ticked > 0 && ticked < boxes.length;
      for (const button of selection.querySelectorAll("[data-needs-selection]")) button.disabled = !ticked;
    };
    selection.addEventListener("change", update);
    addEventListener("pageshow", update);
  }
})();
