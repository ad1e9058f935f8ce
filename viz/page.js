// Starts the page. Its words are already there; then come the player and the plots.

function unpack(name) {
  const text = atob(document.querySelector(`[data-packed=${name}]`).textContent);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

async function loadLibrary(name) {
  const textContent = await unpack(name).text();
  document.head.append(Object.assign(document.createElement("script"), { textContent }));
}

/** Draw the plots that are shown and not yet drawn, those in sight first. A replay's own wait until it is selected. */
async function drawShownPlots() {
  const waiting = () => figures.filter((figure) => !figure.dataset.drawn && !figure.closest("section").hidden);
  for (let left; (left = waiting()).length; ) {
    const figure = left.find((one) => one.getBoundingClientRect().bottom > 0) ?? left[0];
    figure.dataset.drawn = "true";
    await drawPlot(figure.querySelector(".plot"), plots[figures.indexOf(figure)], player);
    await new Promise((resolve) => setTimeout(resolve)); // keep the player responsive meanwhile
  }
}

function showSectionsOf(key) {
  for (const section of document.querySelectorAll("[data-shown-with]")) {
    section.hidden = section.dataset.shownWith !== key;
  }
  delete document.body.dataset.ready;
  const latest = (drawing = drawing.then(drawShownPlots));
  latest.then(() => latest === drawing && (document.body.dataset.ready = "true"));
}

/** Wait until the words are on the screen, which the 3D scene would hold up. A tab out of sight is never painted. */
function painted() {
  return new Promise((resolve) => {
    new PerformanceObserver(resolve).observe({ type: "paint", buffered: true });
    setTimeout(resolve, 1000);
  });
}

followScrolling();
await painted();
addEventListener("beforeprint", () => document.querySelectorAll(".verdict details").forEach((more) => (more.open = true)));
const playerElement = document.querySelector(".player");
const figures = [...document.querySelectorAll(".plots figure")];
if (playerElement) await loadLibrary("meshcat");
const [playlist, plots] = await Promise.all([unpack("playlist").json(), unpack("plots").json()]);
let drawing = plots.length ? loadLibrary("plotly") : Promise.resolve();
const player = playerElement && new Player(playerElement, playlist, showSectionsOf);
if (player) linkReplays(player, playerElement);
else showSectionsOf(null);
followLink(player);
addEventListener("hashchange", () => followLink(player));
