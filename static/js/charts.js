// Draws the figures of apps/core/charts.py in the page's theme. Plotly loads only when there is one.
(() => {
  const plotlyUrl = document.currentScript.dataset.plotly;
  const figures = new WeakMap();
  const PAPER_WIDTH = 660; // a chart is drawn before the page is laid out for paper, so it cannot measure that
  let loading;
  let printing = false;

  const loadPlotly = () =>
    (loading ??= new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: plotlyUrl, onload: resolve, onerror: reject });
      document.head.append(script);
    }));
  const colour = (name) =>
    Array.isArray(name) ? name.map(colour) : getComputedStyle(document.documentElement).getPropertyValue(`--srel-${name}`).trim();

  function themedTrace(trace) {
    const paint = colour(trace.meta?.colour ?? "accent");
    if (trace.meta?.band) return { ...trace, line: { width: 0 }, fillcolor: `${paint}2b` };
    return {
      ...trace,
      ...(trace.fill && { fillcolor: `${paint}2b` }),
      line: { color: paint, width: 2, ...trace.line },
      marker: { color: paint, size: 6, ...trace.marker },
      ...(trace.error_y && { error_y: { color: colour("muted"), thickness: 1.2, ...trace.error_y } }),
    };
  }

  function themedLayout(layout) {
    const lines = { gridcolor: colour("line"), linecolor: colour("line") };
    const axis = { ...lines, zerolinecolor: colour("line"), automargin: true, exponentformat: "none", hoverformat: ",.3~r" };
    const themed = {
      height: 336,
      ...(printing ? { width: PAPER_WIDTH } : { autosize: true }),
      margin: { t: 10, r: 10, b: 10, l: 10 },
      font: { color: colour("ink"), family: getComputedStyle(document.body).fontFamily, size: 12 },
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      legend: { orientation: "h", y: 1.02, yanchor: "bottom", x: 0, traceorder: "normal" },
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      ...layout,
    };
    for (const name of Object.keys(layout).filter((key) => /^[xy]axis/.test(key))) {
      themed[name] = { ...axis, ...(name[0] === "x" && { hoverformat: "" }), ...layout[name] };
      themed[name].title = { standoff: 10, ...layout[name].title };
    }
    if (layout.polar) {
      const { radialaxis, angularaxis } = layout.polar;
      themed.polar = { bgcolor: "transparent", radialaxis: { ...lines, ...radialaxis }, angularaxis: { ...lines, ...angularaxis } };
    }
    return themed;
  }

  function draw(element) {
    const isNew = !figures.has(element);
    if (isNew) figures.set(element, element.querySelector("script").textContent);
    const { data, layout } = JSON.parse(figures.get(element));
    Plotly.react(element, data.map(themedTrace), themedLayout(layout), { displayModeBar: false });
    if (!isNew) return;
    new ResizeObserver(() => element.offsetParent && Plotly.Plots.resize(element)).observe(element);
    element.on("plotly_click", ({ points: [point] }) => {
      const link = point.data.meta?.links?.[point.pointNumber];
      if (link) location.assign(link);
    });
  }

  async function drawAll(includingDrawn) {
    const elements = [...document.querySelectorAll("[data-chart]")];
    if (elements.length && !window.Plotly) await loadPlotly();
    elements.filter((element) => includingDrawn || !figures.has(element)).forEach(draw);
  }

  drawAll(false);
  document.addEventListener("htmx:afterSettle", () => drawAll(false));
  document.addEventListener("srel:theme", () => drawAll(true));
  for (const moment of ["beforeprint", "afterprint"]) {
    addEventListener(moment, () => {
      printing = moment === "beforeprint";
      drawAll(true);
    });
  }
  matchMedia("print").addEventListener("change", () => drawAll(true));
})();
