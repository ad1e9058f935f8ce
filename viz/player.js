// The player's clock and controls. It tells the stage, and anything else that follows it, what time to show.

class Player {
  constructor(element) {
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
  }

  load(run) {
    this.run = run;
    this.duration = run.t.at(-1);
    this.stage?.load(run);
    this.part("caption").textContent = `${run.caption} Drag to turn; Ctrl and scroll to zoom.`;
    this.part("layers").replaceChildren(...run.layers.map((layer, index) => this.layerSwitch(layer, index)));
    this.seek(0);
  }

  /** Call `follower(time)` now and whenever the time changes. */
  follow(follower) {
    this.followers.push(follower);
    follower(this.time);
  }

  seek(time) {
    this.time = Math.min(Math.max(time, 0), this.duration);
    const domain = this.run.domains.findLast(([, start]) => start <= this.time);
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
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: true });
    box.style.accentColor = layer.marker ?? "";
    box.onchange = () => this.stage?.showLayer(index, box.checked);
    const label = document.createElement("label");
    label.append(box, layer.label);
    return label;
  }
}
