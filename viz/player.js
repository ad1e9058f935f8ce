// The player's clock and controls. It tells the stage, and anything else that follows it, what time to show.

class Player {
  /** `onSelect(key)` is called now and whenever a replay is selected. */
  constructor(element, playlist, onSelect) {
    Object.assign(this, { playlist, onSelect, hiddenLayers: new Set() });
    this.part = (name) => element.querySelector(`.${name}`);
    this.followers = [];
    this.frameRequest = null;
    try {
      this.stage = new Stage(this.part("stage"));
    } catch (error) {
      const textContent = `The 3D scene needs WebGL, which this browser did not provide (${error.message})`;
      this.part("stage").replaceChildren(Object.assign(document.createElement("p"), { textContent }));
    }

    this.part("play").onclick = () => (this.frameRequest === null ? this.play() : this.pause());
    this.part("scrub").oninput = (event) => {
      this.pause();
      this.seek(event.target.valueAsNumber * this.duration);
    };
    for (const button of element.querySelectorAll("[data-view]")) {
      button.onclick = () => this.stage?.look(button.dataset.view);
    }
    this.part("fullscreen").hidden = !document.fullscreenEnabled;
    this.part("fullscreen").onclick = () =>
      document.fullscreenElement ? document.exitFullscreen() : element.requestFullscreen();
    this.part("replay").onchange = (event) => this.select(event.target.value);
    this.select(this.part("replay").value);
  }

  select(key) {
    this.pause();
    if (key === this.key) return;
    const { clip, ghost } = openReplay(this.playlist, key);
    Object.assign(this, { key, clip, duration: clip.t.at(-1) });
    this.stage?.load(clip, ghost);
    const layers = [...clip.layers, ...(ghost ? [GHOST_LAYER] : [])];
    const ghostNote = ghost ? "The violet ghost is the plan. " : "";
    this.part("replay").value = key;
    this.part("caption").textContent = `${ghostNote}${clip.caption} Drag to turn; Ctrl and scroll to zoom.`;
    this.part("layers").replaceChildren(...layers.map((layer, index) => this.layerSwitch(layer, index)));
    this.seek(0);
    this.onSelect(key);
  }

  /** Call `follower(time)` now and whenever the time changes. */
  follow(follower) {
    this.followers.push(follower);
    follower(this.time);
  }

  seek(time) {
    this.time = Math.min(Math.max(time, 0), this.duration);
    const domain = this.clip.domains.findLast(([, start]) => start <= this.time);
    this.part("scrub").value = this.time / this.duration;
    this.part("clock").textContent = `${this.time.toFixed(2)} s ${domain?.[0] ?? ""}`;
    this.stage?.showTime(this.time);
    for (const follower of this.followers) follower(this.time);
  }

  play() {
    if (this.time >= this.duration) this.seek(0);
    let previous;
    const advance = (now) => {
      this.seek(this.time + ((now - (previous ?? now)) / 1000) * Number(this.part("speed").value));
      previous = now;
      if (this.time < this.duration) this.frameRequest = requestAnimationFrame(advance);
      else this.pause();
    };
    this.frameRequest = requestAnimationFrame(advance);
    this.part("play").textContent = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = null;
    this.part("play").textContent = "Play";
  }

  layerSwitch(layer, index) {
    const checked = !this.hiddenLayers.has(layer.label);
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked });
    box.style.accentColor = layer.marker ?? "";
    box.onchange = () => {
      this.hiddenLayers[box.checked ? "delete" : "add"](layer.label);
      this.stage?.showLayer(index, box.checked);
    };
    this.stage?.showLayer(index, checked);
    const label = document.createElement("label");
    label.append(box, layer.label);
    return label;
  }
}
