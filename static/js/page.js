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

  // On a phone a row of tabs scrolls, and the current one may be beyond its edge.
  for (const tab of document.querySelectorAll(":is(.tabs, .nav-underline) [aria-current]")) {
    const row = tab.closest(".tabs, .nav-underline");
    const beyond = tab.getBoundingClientRect().right - row.getBoundingClientRect().right;
    if (beyond > 0) row.scrollLeft += beyond + tab.offsetWidth;
  }

  addEventListener("beforeprint", () => {
    const closed = document.querySelectorAll("details[data-open-in-print]:not([open])");
    closed.forEach((details) => (details.open = true));
    addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
  });

  // Signing in again in another tab changes the token, and this page's forms would be refused.
  const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
  function renewTokens() {
    const token = csrfToken();
    if (token) document.querySelectorAll("[name=csrfmiddlewaretoken]").forEach((input) => (input.value = token));
  }
  addEventListener("focus", renewTokens);
  document.addEventListener("submit", renewTokens, true);
  document.addEventListener("htmx:configRequest", ({ detail }) => {
    const token = csrfToken();
    if (!token) return;
    detail.headers["X-CSRFToken"] = token;
    if (detail.formData.has("csrfmiddlewaretoken")) detail.formData.set("csrfmiddlewaretoken", token);
  });

  function reportSignedOut(signInAddress) {
    const address = new URL(signInAddress, location);
    address.searchParams.set("next", location.pathname + location.search);
    const link = Object.assign(document.createElement("a"), { href: address, textContent: "Sign in again" });
    const notice = document.getElementById("request-problem");
    if (notice.hidden || !notice.querySelector("a")) notice.replaceChildren("Your sign-in has expired. ", link, " to come back to this page and its drafts.");
    notice.hidden = false;
  }
  document.addEventListener("srel:signedOut", ({ detail }) => reportSignedOut(detail));

  // htmx says nothing when a request fails, and the user would think that the change was saved.
  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    const { status } = detail.xhr;
    if (status === 401) return reportSignedOut(detail.xhr.getResponseHeader("Location"));
    const notice = document.getElementById("request-problem");
    notice.hidden = Boolean(detail.successful);
    notice.textContent = status
      ? `The server refused the last request (status ${status}). Reload the page and try again.`
      : "The server is not answering. Your last change may not be saved.";
  });
})();
