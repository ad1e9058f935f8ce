// Starts the page: unpacks the libraries, then the player, then the plots.

async function loadLibrary(name) {
  const text = atob(document.getElementById(`library-${name}`).textContent);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const textContent = await new Response(unpacked).text();
  document.head.append(Object.assign(document.createElement("script"), { textContent }));
}

function dataIn(element) {
  return JSON.parse(element.querySelector("script").textContent);
}

await loadLibrary("meshcat");
const playerElement = document.querySelector(".player");
const player = new Player(playerElement);
player.load(dataIn(playerElement));

await loadLibrary("plotly");
for (const figure of document.querySelectorAll("figure")) {
  await drawPlot(figure.querySelector(".plot"), dataIn(figure), player);
  await new Promise((resolve) => setTimeout(resolve)); // keep the player responsive meanwhile
}
document.body.dataset.ready = "true";
