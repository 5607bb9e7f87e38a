// Sends changes to the server in order, and keeps them through a lost connection or a reload until it has them.
const MOST_AT_ONCE = 40;
const LONGEST_KEPT_ALIVE = 15_000; // characters; browsers refuse a larger request that is to outlive its page
const RETRY_MILLISECONDS = 2000;

const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";

function firstMessage(errors) {
  return typeof errors === "string" ? errors : Object.values(errors ?? {}).map(firstMessage).find(Boolean);
}

function trouble(status) {
  if (status === 401) return "Not saved: sign in again in another tab, and keep this one open.";
  if (status === 403 || status === 404) return "Not saved: this has been deleted, or you may no longer change it.";
  return "Not saved yet: the server is not answering. Still trying.";
}

export class Outbox {
  #inFlight = 0;
  #busy = false;

  // `onAnswer` gets what the server returned, or nothing after a refusal.
  constructor(root, { onAnswer, onRefusal }) {
    Object.assign(this, { root, url: root.dataset.url, onAnswer, onRefusal });
    this.pending = JSON.parse(sessionStorage.getItem(this.url) ?? "[]");
    addEventListener("beforeunload", (event) => {
      if (this.pending.length > this.#inFlight) event.preventDefault();
    });
  }

  push(change) {
    this.pending.push(change);
    this.#remember();
    this.send();
  }

  async send() {
    if (this.#busy || !this.pending.length) return;
    this.#busy = true;
    this.#show("Saving…");
    let singly = 0;
    while (this.pending.length) {
      const changes = this.pending.slice(0, singly > 0 ? 1 : MOST_AT_ONCE);
      const { status, body } = await this.#post(changes);
      if (status === 400 && changes.length > 1) {
        singly = changes.length; // a batch fails as a whole, so find the change at fault
      } else if (status === 200 || status === 400) {
        singly -= 1;
        this.pending.splice(0, changes.length);
        this.#remember();
        if (status === 400) this.onRefusal(changes[0], firstMessage(body));
        this.onAnswer(status === 200 ? body : undefined);
      } else {
        this.#show(trouble(status), true);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
      }
    }
    this.#busy = false;
    this.#show("Saved");
  }

  notify(text) {
    const notice = Object.assign(document.createElement("div"), { className: "alert alert-warning", textContent: text });
    const close = Object.assign(document.createElement("button"), { type: "button", className: "btn-close flex-shrink-0", ariaLabel: "Dismiss" });
    close.addEventListener("click", () => notice.remove());
    notice.append(close);
    this.root.querySelector("[data-notices]").append(notice);
  }

  async #post(changes) {
    this.#inFlight = changes.length;
    const body = JSON.stringify({ changes });
    try {
      const response = await fetch(this.url, {
        method: "POST",
        headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
        body,
        keepalive: body.length < LONGEST_KEPT_ALIVE,
        signal: AbortSignal.timeout(45_000),
      });
      return { status: response.status, body: await response.json() };
    } catch {
      return { status: 0 };
    } finally {
      this.#inFlight = 0;
    }
  }

  #remember() {
    sessionStorage.setItem(this.url, JSON.stringify(this.pending));
  }

  #show(text, unsaved = false) {
    const state = this.root.querySelector("[data-save-state]");
    state.textContent = text;
    state.classList.toggle("unsaved", unsaved);
  }
}
