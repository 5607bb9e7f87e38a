// Gives each textarea[data-markdown] a preview, formatting buttons, pasted images and completion of @names.
import { completeMentions } from "./mentions.js";

const template = document.getElementById("editor-template");
const urls = template.dataset;
const IMAGE_TYPE = /^image\/(png|jpeg|gif|webp)$/;

async function request(url, body) {
  const headers = { "HX-Request": "true", "X-CSRFToken": document.querySelector("[name=csrfmiddlewaretoken]").value };
  const response = await fetch(url, body ? { method: "POST", body, headers } : { headers }).catch(() => null);
  if (!response) throw new Error("The server is not answering.");
  if (response.status === 401) {
    document.dispatchEvent(new CustomEvent("srel:signedOut", { detail: response.headers.get("Location") }));
    throw new Error("Your sign-in has expired.");
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.problem ?? `The server refused (status ${response.status}).`);
  return answer;
}

function formData(values) {
  const data = new FormData();
  Object.entries(values).forEach(([name, value]) => data.set(name, value));
  return data;
}

let people;
const loadPeople = () => (people ??= request(urls.people).then((answer) => answer.people, () => void (people = undefined)));

class Editor {
  constructor(textarea) {
    this.textarea = textarea;
    this.uploads = new Set();
    this.box = template.content.firstElementChild.cloneNode(true);
    const hadFocus = document.activeElement === textarea;
    textarea.replaceWith(this.box);
    this.part("write").prepend(textarea);
    if (hadFocus || textarea.autofocus) textarea.focus();

    this.box.addEventListener("click", (event) => this.press(event.target.closest("button")?.dataset ?? {}));
    this.part("image").addEventListener("change", ({ target }) => {
      this.addFiles([...target.files]);
      target.value = "";
    });
    textarea.addEventListener("paste", (event) => this.paste(event));
    textarea.addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
    textarea.addEventListener("drop", (event) => {
      if (!event.dataTransfer.files.length) return;
      event.preventDefault();
      this.addFiles([...event.dataTransfer.files]);
    });
    textarea.addEventListener("invalid", () => this.show("write"));
    textarea.form.addEventListener("submit", (event) => this.waitForUploads(event), true);
    textarea.form.addEventListener("change", () => this.showFormat());
    this.showFormat();
    completeMentions(textarea, async () => (this.isMarkdown && (await loadPeople())) || [], (text, start) => this.type(text, start));
  }

  part(name) {
    return this.box.querySelector(`[data-part=${name}]`);
  }

  get isMarkdown() {
    const choice = this.textarea.form.elements[`${this.textarea.name}_format`];
    return (choice?.value ?? this.textarea.dataset.markdown) !== "plain";
  }

  showFormat() {
    this.part("tools").hidden = !this.isMarkdown;
    this.part("plain").hidden = this.isMarkdown;
  }

  press({ show, before, after = "", block }) {
    if (show) return this.show(show);
    if (before === undefined) return;
    this.show("write");
    const { selectionStart: start, selectionEnd: end, value } = this.textarea;
    const chosen = value.slice(start, end);
    if (block && (chosen.includes("\n") || (!chosen && /(^|\n)$/.test(value.slice(0, start))))) {
      [before, after] = [`${start && value[start - 1] !== "\n" ? "\n" : ""}${block}\n`, `\n${block}\n`];
    }
    this.type(before + chosen + after);
    this.textarea.setSelectionRange(start + before.length, end + before.length);
  }

  // Only execCommand keeps the browser's undo.
  type(text, start = this.textarea.selectionStart) {
    this.textarea.focus();
    this.textarea.selectionStart = start;
    if (!document.execCommand("insertText", false, text)) this.replace(text, start, this.textarea.selectionEnd, "end");
  }

  replace(text, start, end, caret) {
    this.textarea.setRangeText(text, start, end, caret);
    this.textarea.dispatchEvent(new Event("input", { bubbles: true }));
  }

  async show(tab) {
    const preview = this.part("preview");
    for (const button of this.box.querySelectorAll("[data-show]")) button.setAttribute("aria-pressed", button.dataset.show === tab);
    preview.style.minHeight = `${this.textarea.offsetHeight || preview.offsetHeight}px`;
    this.part("write").hidden = !(preview.hidden = tab === "write");
    if (tab === "write") return this.textarea.focus();
    preview.textContent = "Loading…";
    try {
      await Promise.all(this.uploads);
      const { html } = await request(urls.preview, formData({ text: this.textarea.value, text_format: this.isMarkdown ? "markdown" : "plain" }));
      preview.innerHTML = html || "Nothing to preview."; // sanitised by the server
    } catch (error) {
      preview.textContent = `No preview. ${error.message}`;
    }
  }

  paste(event) {
    const { files, types } = event.clipboardData;
    // Cells copied from a spreadsheet come as a picture too, but the text is meant.
    if (!files.length || types.includes("text/plain")) return;
    event.preventDefault();
    this.addFiles([...files]);
  }

  addFiles(files) {
    const [others, input] = [new DataTransfer(), this.textarea.form.querySelector("[data-paste-files]")];
    this.part("problem").textContent = "";
    for (const file of files) {
      if (this.isMarkdown && IMAGE_TYPE.test(file.type)) {
        const upload = this.upload(file).finally(() => this.uploads.delete(upload));
        this.uploads.add(upload);
      } else if (input) {
        others.items.add(file);
      } else {
        this.part("problem").textContent = `${file.name} cannot go into this text. Attach it to a new comment.`;
      }
    }
    if (!others.files.length) return;
    input.files = others.files; // defects.js adds them to those already chosen
    input.dispatchEvent(new Event("change", { bubbles: true }));
  }

  async upload(file) {
    const name = file.name.replace(/[[\]\\`]/g, "");
    const placeholder = `![Uploading ${name}…]()\n`;
    let image = "";
    this.show("write");
    this.type(placeholder);
    try {
      image = `![${name}](${(await request(urls.images, formData({ file }))).url})\n`;
    } catch (error) {
      this.part("problem").textContent = `${file.name} was not added. ${error.message}`;
    }
    const at = this.textarea.value.indexOf(placeholder);
    if (at >= 0) this.replace(image, at, at + placeholder.length, "preserve");
  }

  async waitForUploads(event) {
    if (!this.uploads.size) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    await Promise.all(this.uploads);
    if (!this.part("problem").textContent) this.textarea.form.requestSubmit(event.submitter);
  }
}

function enhanceAll() {
  for (const textarea of document.querySelectorAll("textarea[data-markdown]")) {
    if (!textarea.closest(".editor")) new Editor(textarea);
  }
}
enhanceAll();
document.addEventListener("htmx:load", enhanceAll);

// A comment's form takes its place on the page, and Cancel gives the place back.
document.addEventListener("click", (event) => {
  const slot = event.target.closest("[data-cancel-edit]")?.closest(".comment-editing");
  if (!slot) return;
  event.preventDefault();
  const textarea = slot.querySelector("textarea");
  textarea.value = textarea.defaultValue;
  textarea.dispatchEvent(new Event("change", { bubbles: true })); // which drops its draft
  slot.replaceChildren();
  slot.closest(".comment").querySelector("[hx-get]").focus();
});
