// The meshcat viewer: draws a clip's bodies (exo3d/report/scene/clip.py) at a given time, and frames them.

// From the subject towards the camera, with x forward, y left and z up.
const VIEWS = { oblique: [0.75, -1, 0.32], side: [0, -1, 0.04], front: [1, 0, 0.08] };
const FIELD_OF_VIEW_DEG = 26;
const FRAMING_MARGIN = 1.04;
const GHOST_LAYER = { label: "Plan", marker: "#7a4fd0" };

class Stage {
  constructor(element) {
    this.element = element;
    this.view = "oblique";
    this.viewer = new MeshCat.Viewer(element);
    this.viewer.gui.domElement.remove();
    this.viewer.hide_background();
    for (const name of ["Grid", "Axes", "Lights"]) this.viewer.set_property([name], "visible", false);

    // meshcat would make the canvas as tall as the window.
    const setSize = this.viewer.set_3d_pane_size.bind(this.viewer);
    this.viewer.set_3d_pane_size = () => setSize(element.clientWidth, element.clientHeight);
    new ResizeObserver(() => this.look(this.view)).observe(element);
    // A plain wheel scrolls the page; with Ctrl, or as a pinch, it zooms.
    element.parentElement.addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), true);
  }

  /** Show `clip` solid, and the robot of `ghost`, if there is one, translucent in a last layer. */
  load(clip, ghost) {
    const { Group } = MeshCat.THREE;
    this.clip = clip;
    this.layers = [...clip.layers, GHOST_LAYER].map(() => new Group());
    const add = (body, t, layer, style) => {
      const group = new Group().add(...body.solids.map((solid) => solidMesh(solid, style)));
      layer.add(group);
      return { ...body, t, group };
    };
    const styleOf = (body) => (clip.layers[body.layer].marker === null ? "solid" : "marker");
    const ghostBodies = ghost?.bodies.filter((body) => ghost.layers[body.layer].inGhost) ?? [];
    this.bodies = [
      ...clip.bodies.map((body) => add(body, clip.t, this.layers[body.layer], styleOf(body))),
      ...ghostBodies.map((body) => add(body, ghost.t, this.layers.at(-1), "ghost")),
    ];
    this.viewer.set_object(["run"], new Group().add(...this.layers));
    this.bounds = this.sweptBounds();
  }

  /** Set the floor, lights and camera for `bounds`. Stages that share them have one scale. */
  frame(bounds) {
    this.bounds = bounds;
    this.viewer.set_object(["surroundings"], surroundings(bounds));
    this.look(this.view);
  }

  /** Copy the picture to a 2D `canvas`: a WebGL one may be blank by the time that it is printed. */
  copyTo(canvas) {
    this.viewer.render();
    const source = this.viewer.renderer.domElement;
    Object.assign(canvas, { width: source.width, height: source.height }).getContext("2d").drawImage(source, 0, 0);
  }

  showTime(time) {
    const { Quaternion, Vector3 } = MeshCat.THREE;
    for (const { group, t, ...body } of this.bodies) {
      const { before, after, share } = bracket(t, time);
      const ends = (rows) => (rows.length > 1 ? [rows[before], rows[after]] : [rows[0], rows[0]]);
      const [poses, scales] = [ends(body.poses), ends(body.scales)];
      group.position.fromArray(poses[0]).lerp(new Vector3().fromArray(poses[1]), share);
      group.quaternion.fromArray(poses[0], 3).slerp(new Quaternion().fromArray(poses[1], 3), share).normalize();
      group.scale.fromArray(scales[0]).lerp(new Vector3().fromArray(scales[1]), share);
      group.visible = group.scale.z > 0;
    }
    this.viewer.set_dirty();
  }

  hideLayers(labels) {
    [...this.clip.layers, GHOST_LAYER].forEach(({ label }, index) => (this.layers[index].visible = !labels.has(label)));
    this.viewer.set_dirty();
  }

  /** The box that holds every body but the markers throughout the run, in three.js's world, where y is up. */
  sweptBounds() {
    const bounds = new MeshCat.THREE.Box3();
    for (let step = 0; step <= 20; step++) {
      this.showTime(this.clip.t[0] + (step / 20) * (this.clip.t.at(-1) - this.clip.t[0]));
      this.viewer.scene.updateMatrixWorld();
      this.layers.forEach((layer, index) => this.clip.layers[index]?.marker || bounds.expandByObject(layer));
    }
    return bounds;
  }

  /** Look from one of the VIEWS, from as near as keeps the whole run in sight. */
  look(view) {
    const { Vector3 } = MeshCat.THREE;
    const { camera, controls } = this.viewer;
    this.view = view;
    if (!this.bounds || !this.element.clientWidth) return;
    this.viewer.set_3d_pane_size();
    const [x, y, z] = VIEWS[view];
    const back = new Vector3(x, z, -y).normalize();
    const right = new Vector3(0, 1, 0).cross(back).normalize();
    const up = back.clone().cross(right);
    const half = this.bounds.getSize(new Vector3()).multiplyScalar(0.5);
    const slope = Math.tan((FIELD_OF_VIEW_DEG * Math.PI) / 360) / FRAMING_MARGIN;
    let distance = 0;
    for (let index = 0; index < 8; index++) {
      const corner = new Vector3(index & 1 ? 1 : -1, index & 2 ? 1 : -1, index & 4 ? 1 : -1).multiply(half);
      const reach = Math.max(Math.abs(corner.dot(up)), Math.abs(corner.dot(right)) / camera.aspect);
      distance = Math.max(distance, corner.dot(back) + reach / slope);
    }
    Object.assign(camera, { fov: FIELD_OF_VIEW_DEG, near: distance / 50, far: distance * 50 });
    this.bounds.getCenter(controls.target);
    camera.position.copy(controls.target).addScaledVector(back, distance);
    this.viewer.render();
  }
}

/** A mesh from exo3d/report/scene/surface.py. */
function surfaceGeometry({ corner, step, vertices, faces }) {
  const { BufferAttribute, BufferGeometry } = MeshCat.THREE;
  const positions = Float32Array.from(vertices, (steps, index) => corner[index % 3] + steps * step);
  let vertex = 0;
  const joined = new BufferGeometry().setAttribute("position", new BufferAttribute(positions, 3));
  // Each triangle gets its own normal, so that machined edges stay sharp.
  const geometry = joined.setIndex(faces.map((change) => (vertex += change))).toNonIndexed();
  geometry.computeVertexNormals();
  return geometry;
}

function solidMesh({ kind, size, pose, rgba, surface }, style) {
  const { THREE } = MeshCat;
  // three.js lays cylinders and cones along y; ours lie along z.
  const geometry = {
    mesh: () => surfaceGeometry(surface),
    box: () => new THREE.BoxGeometry(...size),
    sphere: () => new THREE.SphereGeometry(size[0], 24, 16),
    cylinder: () => new THREE.CylinderGeometry(size[0], size[0], size[1], 24).rotateX(Math.PI / 2),
    cone: () => new THREE.ConeGeometry(size[0], size[1], 24).rotateX(Math.PI / 2),
  }[kind]();
  const color = new THREE.Color(...rgba.slice(0, 3));
  const material = {
    solid: () => new THREE.MeshPhongMaterial({ color, opacity: rgba[3], transparent: rgba[3] < 1, shininess: 20 }),
    marker: () => new THREE.MeshBasicMaterial({ color, depthTest: false, transparent: true }),
    // Pushed back a little, so that it does not flicker where the run lies exactly on the plan.
    ghost: () =>
      new THREE.MeshLambertMaterial({
        color: GHOST_LAYER.marker,
        opacity: 0.22,
        transparent: true,
        depthWrite: false,
        polygonOffset: true,
        polygonOffsetFactor: 4,
        polygonOffsetUnits: 200,
      }),
  }[style]();
  const mesh = new THREE.Mesh(geometry, material);
  if (kind === "mesh") mesh.scale.fromArray(size); // three.js turns the faces of a mirrored object itself
  mesh.position.fromArray(pose);
  mesh.quaternion.fromArray(pose, 3).normalize();
  return Object.assign(mesh, { castShadow: style === "solid", renderOrder: { solid: 0, ghost: 1, marker: 2 }[style] });
}

/** An opacity map that fades out towards its rim, so that the floor has no edge for the frame to cut. */
function fadingDisc() {
  const canvas = Object.assign(document.createElement("canvas"), { width: 256, height: 256 });
  const context = canvas.getContext("2d");
  const fade = context.createRadialGradient(128, 128, 56, 128, 128, 128);
  fade.addColorStop(0, "white");
  fade.addColorStop(1, "black");
  context.fillStyle = fade;
  context.fillRect(0, 0, 256, 256);
  return new MeshCat.THREE.CanvasTexture(canvas);
}

/** A floor and lights that suit a subject within `bounds`. */
function surroundings(bounds) {
  const { THREE } = MeshCat;
  const size = bounds.getSize(new THREE.Vector3()).length();
  const centre = bounds.getCenter(new THREE.Vector3());

  const floor = new THREE.Mesh(
    new THREE.CircleGeometry(0.42 * size, 96),
    new THREE.MeshLambertMaterial({ color: 0xcdd4dc, transparent: true, alphaMap: fadingDisc() }),
  );
  floor.position.z = -size / 2000; // just under the soles, or the two would flicker
  floor.receiveShadow = true;
  floor.renderOrder = -1; // before any translucent body

  const sun = new THREE.DirectionalLight(0xffffff, 0.4);
  sun.position.set(0.3 * size, -0.25 * size, 1.5 * size);
  sun.target = floor;
  sun.castShadow = true;
  sun.shadow.mapSize.set(1024, 1024);
  const reach = size / 2;
  Object.assign(sun.shadow.camera, { left: -reach, right: reach, top: reach, bottom: -reach, near: 0, far: 3 * size });
  const fill = new THREE.DirectionalLight(0xffffff, 0.35);
  fill.position.set(size, -0.7 * size, 0.2 * size);
  fill.target = floor;

  const group = new THREE.Group().add(floor, sun, fill, new THREE.AmbientLight(0xffffff, 0.58));
  group.position.set(centre.x, -centre.z, 0);
  return group;
}
