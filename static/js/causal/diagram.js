// Keeps the drawing up to date, and saves it as a picture.
const PNG_SCALE = 2;
const MOST_PNG_PIXELS = 16_000_000; // the largest canvas that every browser allows
const LONGEST_PNG_SIDE = 16_000;

export class Diagram {
  #stale = false;
  #loading = false;

  constructor(frame, url) {
    Object.assign(this, { frame, url });
  }

  // Changes that come faster than drawings are covered by the next one.
  async refresh() {
    this.#stale = true;
    if (this.#loading) return;
    this.#loading = true;
    while (this.#stale) {
      this.#stale = false;
      const svg = await this.#load().catch(() => null);
      if (svg) this.frame.replaceChildren(svg);
      else setTimeout(() => this.refresh(), 5000);
      this.highlight(this.current);
    }
    this.#loading = false;
  }

  highlight(id) {
    this.current = id;
    for (const label of this.frame.querySelectorAll("[data-cause]")) label.classList.toggle("current", label.dataset.cause === id);
  }

  async savePng(name) {
    const markup = new XMLSerializer().serializeToString(this.frame.querySelector("svg"));
    const image = new Image();
    image.src = URL.createObjectURL(new Blob([markup], { type: "image/svg+xml" }));
    await image.decode();
    const { width, height } = image;
    const scale = Math.min(PNG_SCALE, Math.sqrt(MOST_PNG_PIXELS / (width * height)), LONGEST_PNG_SIDE / Math.max(width, height));
    const canvas = Object.assign(document.createElement("canvas"), { width: width * scale, height: height * scale });
    const context = canvas.getContext("2d");
    context.fillStyle = "#fff";
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.drawImage(image, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(image.src);
    const picture = await new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(picture), download: `${name}.png` }).click();
  }

  async #load() {
    const response = await fetch(this.url);
    if (!response.ok || response.redirected) return null;
    return new DOMParser().parseFromString(await response.text(), "image/svg+xml").documentElement;
  }
}
