// The canvas: its camera, zoom, drag and picking, and the order in which a frame is drawn.

class Stage {
  constructor({ onPick, onChange, onCleared }) {
    this.canvas = byId("canvas");
    this.pen = this.canvas.getContext("2d");
    // Edges change only with the camera, so they are drawn once to a canvas of their own.
    this.backdrop = html("canvas");
    this.onChange = onChange;
    this.nodes = new Map();
    this.links = [];
    this.byDegree = [];
    this.hovered = null;
    this.spacing = LINK;
    // Resizing clears a canvas after the frame's animation callbacks, so one more of those would be too late.
    new ResizeObserver(() => {
      this.resize();
      onCleared();
    }).observe(this.canvas);
    this.listen(onPick);
    this.fit();
  }

  get aspect() {
    return clamp(this.width / this.height || 1, 0.5, 3);
  }

  show({ nodes, links }) {
    const tree = d3.quadtree(
      [...nodes.values()],
      (node) => node.x,
      (node) => node.y,
    );
    const gaps = [...nodes.values()].map((node) => {
      const other = tree.remove(node).find(node.x, node.y);
      tree.add(node);
      return other ? Math.hypot(other.x - node.x, other.y - node.y) : LINK;
    });
    const byDegree = [...nodes.values()].sort((a, b) => run.degrees[b.v] - run.degrees[a.v]);
    Object.assign(this, { nodes, links, byDegree, hovered: null });
    this.spacing = gaps.sort((a, b) => a - b)[gaps.length >> 1] || LINK;
    this.fit();
  }

  fit() {
    this.steered = false;
    this.resize();
  }

  // The drawing is fitted anew, unless it has been zoomed or moved.
  resize() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    for (const canvas of [this.canvas, this.backdrop]) {
      canvas.width = Math.max(1, this.width * devicePixelRatio);
      canvas.height = Math.max(1, this.height * devicePixelRatio);
      canvas.getContext("2d").scale(devicePixelRatio, devicePixelRatio);
    }
    const { left, top, width, height } = boundsOf(this.nodes.size ? this.nodes.values() : [{ x: 0, y: 0 }]);
    this.fitted = clamp(
      Math.min((this.width - 90) / (width || 1), (this.height - 84) / (height || 1)),
      1e-4,
      5,
    );
    const fitting = { x: left + width / 2, y: top + height / 2, scale: this.fitted };
    const { x, y, scale } = this.steered ? this.camera : fitting;
    this.aim(x, y, scale);
  }

  // Put a point of the layout in the middle of the canvas.
  aim(x, y, scale) {
    this.camera = { x, y, scale };
    this.radius = clamp(0.3 * this.spacing * scale, 1.6, this.nodes.size <= 40 ? 16 : 13);
    for (const node of this.nodes.values()) {
      node.px = this.width / 2 + (node.x - x) * scale;
      node.py = this.height / 2 + (node.y - y) * scale;
    }
    this.stale = true;
    this.onChange();
  }

  // Zoom about a point, given from the middle of the canvas.
  zoom(factor, dx = 0, dy = 0) {
    const { x, y, scale } = this.camera;
    const next = clamp(scale * factor, this.fitted / 2, 12);
    this.steered = true;
    this.aim(x + dx / scale - dx / next, y + dy / scale - dy / next, next);
  }

  reveal(v) {
    const node = this.nodes.get(v);
    if (node && !this.inView(node)) this.aim(node.x, node.y, this.camera.scale);
  }

  radiusOf({ v, outside }) {
    return seeds.has(v) ? Math.max(1.35 * this.radius, 7) : this.radius * (outside ? 0.75 : 1);
  }

  inView({ px, py }) {
    return px > 0 && py > 0 && px < this.width && py < this.height;
  }

  vertexAt({ offsetX, offsetY }) {
    let [found, least] = [null, this.radius + 6];
    for (const { v, px, py } of this.nodes.values()) {
      const distance = Math.hypot(px - offsetX, py - offsetY);
      if (distance < least) [found, least] = [v, distance];
    }
    return found;
  }

  listen(onPick) {
    const canvas = this.canvas;
    let grip = null;
    canvas.onpointerdown = (event) => {
      // Where vertices are too small to aim at, a drag always pans.
      const node = this.radius >= 5 && this.nodes.get(this.vertexAt(event));
      const { x, y } = node || this.camera;
      grip = { press: event, node, x, y, moved: false };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (grip) {
        const [dx, dy] = [event.clientX - grip.press.clientX, event.clientY - grip.press.clientY];
        grip.moved ||= event.pointerType === "mouse" ? Math.hypot(dx, dy) > 4 : goesAcross(grip.press, event);
        if (!grip.moved) return;
        this.steered = true;
        const { x, y, scale } = this.camera;
        if (grip.node) {
          Object.assign(grip.node, { x: grip.x + dx / scale, y: grip.y + dy / scale });
          this.aim(x, y, scale);
        } else this.aim(grip.x - dx / scale, grip.y - dy / scale, scale);
      } else this.hover(this.vertexAt(event));
    };
    canvas.onpointerup = (event) => {
      if (grip && !grip.moved) onPick(this.vertexAt(event));
      grip = null;
    };
    canvas.onpointercancel = () => (grip = null);
    canvas.onpointerleave = () => this.hover(null);
    canvas.onwheel = (event) => {
      // On a page that scrolls, the wheel is for scrolling.
      if (document.documentElement.scrollHeight > innerHeight && !event.ctrlKey) return;
      event.preventDefault();
      const factor = 2 ** clamp(-event.deltaY / (event.deltaMode ? 10 : 300), -0.5, 0.5);
      this.zoom(factor, event.offsetX - this.width / 2, event.offsetY - this.height / 2);
    };
  }

  hover(v) {
    if (v === this.hovered) return;
    this.hovered = v;
    this.canvas.classList.toggle("pointing", v !== null);
    this.onChange();
  }

  // Those of some flights that have both ends in the drawing.
  drawable(flights) {
    return flights.filter(({ sender, receiver }) => this.nodes.has(sender) && this.nodes.has(receiver));
  }

  // `progress` is the share of the round that has passed, or null while paused.
  draw({ moment, progress, selected, layers, noteOf }, scene, flights) {
    const pen = this.pen;
    if (this.stale) {
      const backdrop = this.backdrop.getContext("2d");
      backdrop.clearRect(0, 0, this.width, this.height);
      drawEdges(this, backdrop);
      this.stale = false;
    }
    pen.clearRect(0, 0, this.width, this.height);
    pen.lineJoin = "round";
    const inside = layers.members ? scene.inside : new Set();
    if (layers.marks && heat) drawMarks(this, scene.marks);
    pen.drawImage(this.backdrop, 0, 0, this.width, this.height);
    if (inside.size) drawCut(this, scene);

    const own = flights.filter(({ sender, receiver }) => selected === sender || selected === receiver);
    const focus = own.length ? own : flights;
    drawRoutes(this, focus);
    if (layers.marks && !heat) drawMarks(this, scene.marks, layers.color ? scene.shared : null);
    const weight = clamp(Math.sqrt(200 / flights.length), 0.65, 1);
    if (own.length) drawArrows(this, flights, progress, weight, 0.25);
    // A few arrows go over the vertices, where none is lost. A swarm of them would hide the vertices.
    const swarm = focus.length > (this.radius < 10 ? 40 : 200);
    if (swarm) drawArrows(this, focus, progress, weight, 1);
    for (const node of this.nodes.values()) {
      const v = node.v;
      node.down = scene.down.has(v);
      const colored = layers.color && scene.fill;
      node.fill = node.down || !isActive(v, moment) ? null : colored ? scene.fill(v) : AWAKE;
      node.outside = inside.size > 0 && !inside.has(v) && scene.leaves(v);
      drawVertex(this, node, {
        member: inside.has(v),
        selected: v === selected,
        failed: scene.failed.has(v),
        restarted: scene.restarted.has(v),
      });
    }
    const drawFew = () => swarm || drawArrows(this, focus, progress, own.length ? 1 : weight, 1);
    // Labels go over the arrows, but weights lie in their way and would hide them.
    if (!layers.weights) drawFew();

    const lettering = new Lettering(this);
    const stressed = [...new Set([this.hovered, selected])].filter((v) => this.nodes.has(v));
    for (const v of stressed) lettering.label(this.nodes.get(v), true);
    // What stands still comes first, so that it does not jump about as messages pass.
    if (layers.labels) lettering.labels(inside, stressed);
    if (layers.notes) lettering.notes(noteOf);
    if (layers.weights) lettering.weights(layers.marks ? scene.marks : []);
    if (layers.weights) drawFew();
    if (layers.values && progress === null) lettering.values(focus);
  }
}
