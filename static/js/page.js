// Small behaviours that any page can ask for with an attribute.
(() => {
  document.addEventListener("click", (event) => {
    if (event.target.closest("[data-print]")) print();
  });
  document.addEventListener("change", (event) => {
    if (event.target.closest("[data-submit-on-change]")) event.target.form?.requestSubmit();
    const checklist = event.target.closest("[data-checklist]");
    if (checklist) {
      const chosen = [...checklist.querySelectorAll("input:checked")].map((box) => box.parentElement.textContent.trim());
      const summary = checklist.querySelector("[data-chosen]");
      summary.textContent = chosen.join(", ") || summary.dataset.chosen;
    }
  });

  addEventListener("beforeprint", () => {
    const closed = document.querySelectorAll("details[data-open-in-print]:not([open])");
    closed.forEach((details) => (details.open = true));
    addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
  });

  // htmx says nothing when a request fails, and the user would think that the change was saved.
  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    const notice = document.getElementById("request-problem");
    notice.hidden = Boolean(detail.successful);
    notice.textContent = detail.xhr.status
      ? `The server refused the last request (status ${detail.xhr.status}). Reload the page and try again.`
      : "The server is not answering. Your last change may not be saved.";
  });
})();
