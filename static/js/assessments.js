// Answers and ratings save as they are entered. Leaving the page must not outrun the last save.
(() => {
  const unsent = new Set();
  let wanted = null;
  const busy = () => unsent.size > 0 || document.querySelector(".htmx-request") !== null;

  document.addEventListener("input", (event) => {
    const form = event.target.closest("[data-autosave]");
    if (!form) return;
    unsent.add(form);
    form.querySelector("[role=status]").textContent = "Saving…";
  });
  document.addEventListener("htmx:beforeRequest", (event) => unsent.delete(event.target));

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]:not(#request-problem a)"); // signing in again is the way to save
    if (!link || !busy() || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    wanted = link.href;
  });

  document.addEventListener("htmx:afterRequest", ({ target, detail }) => {
    if (!detail.successful && target.matches("[data-autosave]")) showFailure(target);
    // A queued save starts just after this event.
    setTimeout(() => {
      if (!wanted || busy()) return;
      const [address, refused] = [wanted, document.querySelector("[data-unsaved]")];
      wanted = null;
      if (refused) refused.scrollIntoView({ block: "center" });
      else location.assign(address);
    });
  });

  function showFailure(form) {
    const notice = Object.assign(document.createElement("span"), { className: "field-error", textContent: "Not saved. " });
    const retry = Object.assign(document.createElement("button"), { type: "button", className: "btn btn-quiet btn-sm", textContent: "Try again" });
    notice.dataset.unsaved = "";
    retry.addEventListener("click", () => htmx.trigger(form, "change"));
    form.querySelector("[role=status]").replaceChildren(notice, retry);
  }

  addEventListener("beforeunload", (event) => {
    if (busy() || document.querySelector("[data-unsaved]")) event.preventDefault();
  });
})();
