// Loaded before the page is drawn, so that a dark page never flashes white.
(() => {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const preferred = () => localStorage.getItem("theme") ?? (system.matches ? "dark" : "light");
  const show = (theme) => {
    root.dataset.bsTheme = theme;
    document.dispatchEvent(new Event("srel:theme"));
  };

  show(preferred());
  system.addEventListener("change", () => show(preferred()));
  addEventListener("beforeprint", () => show("light"));
  addEventListener("afterprint", () => show(preferred()));
  document.addEventListener("click", (event) => {
    if (!event.target.closest("[data-switch-theme]")) return;
    localStorage.setItem("theme", preferred() === "dark" ? "light" : "dark");
    show(preferred());
  });
})();
