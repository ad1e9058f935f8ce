// The address says what is shown, so that it can be shared: #section, or #play=REPLAY&t=SECONDS.

function followLink(player) {
  const wanted = new URLSearchParams(location.hash.slice(1));
  if (player && Object.hasOwn(player.playlist.replays, wanted.get("play"))) {
    player.select(wanted.get("play"));
    player.seek(Number(wanted.get("t")) || 0);
  }
  const section = document.getElementById(location.hash.slice(1));
  if (section?.hidden) {
    player.select(section.dataset.shownWith);
    section.scrollIntoView();
  }
}

function linkReplays(player, playerElement) {
  const remember = () => {
    if (location.protocol !== "about:") history.replaceState(null, "", `#${new URLSearchParams({ play: player.key, t: player.time.toFixed(2) })}`);
  };
  player.part("replay").addEventListener("change", remember);
  player.part("scrub").addEventListener("change", remember);
  for (const button of document.querySelectorAll("button[data-replay]")) {
    button.onclick = () => {
      const top = button.getBoundingClientRect().top;
      player.select(button.dataset.replay);
      player.seek(Number(button.dataset.time));
      remember();
      player.play();
      if (button.offsetParent) scrollBy(0, button.getBoundingClientRect().top - top); // sections above it came or went
      playerElement.scrollIntoView({ block: "nearest" });
    };
  }
}

/** Mark the navigation's link to the chapter that is being read. */
function followScrolling() {
  const links = [...document.querySelectorAll("nav a")];
  const mark = () => {
    const reached = links.findLast((link) => document.querySelector(link.hash).getBoundingClientRect().top < innerHeight / 3);
    for (const link of links) link.ariaCurrent = link === (reached ?? links[0]) ? "location" : null;
  };
  addEventListener("scroll", mark, { passive: true });
  mark();
}
