// The player's clock and controls. It tells the stages, and anything else that follows it, what time to show.

const KEY_STEP = 0.1; // s

class Player {
  /** `onSelect(key)` is called now and whenever a replay is selected. */
  constructor(element, playlist, onSelect) {
    Object.assign(this, { playlist, onSelect, hiddenLayers: new Set(), followers: [], frameRequest: null, stages: [] });
    this.part = (name) => element.querySelector(`.${name}`);
    for (const stage of element.querySelectorAll(".stage")) {
      stage.onkeydown = (event) => this.pressed(event);
      try {
        this.stages.push(new Stage(stage));
      } catch (error) {
        const textContent = `The 3D scene needs WebGL, which this browser did not provide (${error.message})`;
        stage.replaceChildren(Object.assign(document.createElement("p"), { textContent }));
      }
    }

    this.part("play").onclick = () => this.toggle();
    this.part("scrub").oninput = (event) => {
      this.pause();
      this.seek(this.start + event.target.valueAsNumber * (this.end - this.start));
    };
    for (const button of element.querySelectorAll("[data-view]")) {
      button.onclick = () => this.stages.forEach((stage) => stage.look(button.dataset.view));
    }
    this.part("fullscreen").hidden = !document.fullscreenEnabled;
    this.part("fullscreen").onclick = () =>
      document.fullscreenElement ? document.exitFullscreen() : element.requestFullscreen();
    this.part("replay").onchange = (event) => this.select(event.target.value);
    addEventListener("beforeprint", () => this.stages.forEach((stage) => stage.copyTo(stage.element.nextElementSibling)));
    this.select(this.part("replay").value);
  }

  select(key) {
    this.pause();
    if (key === this.key) return;
    const { clips, ghost } = openReplay(this.playlist, key);
    const [start, end] = [Math.min(...clips.map(({ t }) => t[0])), Math.max(...clips.map(({ t }) => t.at(-1)))];
    Object.assign(this, { key, start, end, domains: clips.length === 1 ? clips[0].domains : [] });
    const bounds = new MeshCat.THREE.Box3();
    this.stages.forEach((stage, index) => (stage.load(clips[index], ghost), bounds.union(stage.bounds)));
    this.stages.forEach((stage) => (stage.frame(bounds), stage.hideLayers(this.hiddenLayers)));
    const layers = new Map([...clips.flatMap((clip) => clip.layers), ...(ghost ? [GHOST_LAYER] : [])].map((layer) => [layer.label, layer]));
    const caption = clips.length === 1 ? clips[0].caption : "Each plays as it was planned, and all are drawn to one scale. Arrows are forces, scaled to each robot's weight.";
    this.part("replay").value = key;
    this.part("clock").dataset.replay = this.part("replay").selectedOptions[0].text;
    this.part("caption").textContent = `${ghost ? "The violet ghost is the plan. " : ""}${caption} Drag to turn; Ctrl and scroll to zoom.`;
    this.part("layers").replaceChildren(...[...layers.values()].map((layer) => this.layerSwitch(layer)));
    this.seek(start);
    this.onSelect(key);
  }

  /** Call `follower(time)` now and whenever the time changes. */
  follow(follower) {
    this.followers.push(follower);
    follower(this.time);
  }

  seek(time) {
    this.time = Math.min(Math.max(time, this.start), this.end);
    const domain = this.domains.findLast(([, start]) => start <= this.time);
    this.part("scrub").value = (this.time - this.start) / (this.end - this.start);
    this.part("clock").textContent = this.part("scrub").ariaValueText = `${this.time.toFixed(2)} s ${domain?.[0] ?? ""}`;
    for (const stage of this.stages) stage.showTime(this.time);
    for (const follower of this.followers) follower(this.time);
  }

  toggle() {
    if (this.frameRequest === null) this.play();
    else this.pause();
  }

  play() {
    if (this.time >= this.end) this.seek(this.start);
    let previous;
    const advance = (now) => {
      this.seek(this.time + ((now - (previous ?? now)) / 1000) * Number(this.part("speed").value));
      previous = now;
      if (this.time < this.end) this.frameRequest = requestAnimationFrame(advance);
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

  pressed(event) {
    const time = { ArrowLeft: this.time - KEY_STEP, ArrowRight: this.time + KEY_STEP, Home: this.start, End: this.end }[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey || (event.key !== " " && time === undefined)) return;
    event.preventDefault();
    if (event.key === " ") return this.toggle();
    this.pause();
    this.seek(time);
  }

  layerSwitch({ label, marker }) {
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: !this.hiddenLayers.has(label) });
    box.style.accentColor = marker ?? "";
    box.onchange = () => {
      this.hiddenLayers[box.checked ? "delete" : "add"](label);
      this.stages.forEach((stage) => stage.hideLayers(this.hiddenLayers));
    };
    const element = document.createElement("label");
    element.append(box, label);
    return element;
  }
}
