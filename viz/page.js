// Starts the page: unpacks the libraries, then the player, then the plots.

function unpack(id) {
  const text = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

async function loadLibrary(name) {
  const textContent = await unpack(`library-${name}`).text();
  document.head.append(Object.assign(document.createElement("script"), { textContent }));
}

/** Draw the plots that are shown and not yet drawn. A replay's own plots wait until it is selected. */
async function drawShownPlots() {
  for (let figure; (figure = document.querySelector("section:not([hidden]) figure:not([data-drawn])")); ) {
    figure.dataset.drawn = "true";
    await drawPlot(figure.querySelector(".plot"), JSON.parse(figure.querySelector("script").textContent), player);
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

await loadLibrary("meshcat");
const playerElement = document.querySelector(".player");
const playlist = await unpack("playlist").json();
let drawing = loadLibrary("plotly");
const player = playerElement && new Player(playerElement, playlist, showSectionsOf);
if (!player) showSectionsOf(null);

for (const button of document.querySelectorAll("[data-replay]")) {
  button.onclick = () => {
    player.select(button.dataset.replay);
    player.seek(Number(button.dataset.time));
    player.play();
    playerElement.scrollIntoView({ block: "nearest" });
  };
}
