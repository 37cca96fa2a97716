// A map of roads and zones that zooms and pans. `overlay(context, map)` draws on top of it, in screen pixels.
// `underlay(context, map)` draws other areas in place of the zones, in metres, and `locate(x, y)` then finds one of those.
"use strict";

class RoadMap {
  constructor(element, roads, grid, { roadColour, borderColour, overlay, describe, underlay, locate }) {
    Object.assign(this, { element, roads, grid, roadColour, borderColour, overlay, describe, underlay });
    this.locate = locate ?? ((x, y) => grid.zoneAt(x, y));
    this.canvas = element.querySelector("canvas");
    this.ground = document.createElement("canvas");
    this.listen();
    this.fit();
    new ResizeObserver(() => this.moved()).observe(element);
  }

  fit() {
    this.zoom = 1;
    this.centre = [this.roads.width / 2, this.roads.height / 2];
    this.moved();
  }

  shade(zoneColours) {
    this.picture = this.grid.picture(zoneColours);
    this.moved();
  }

  toScreen(x, y) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  toMetres({ offsetX, offsetY }) {
    return [this.centre[0] + (offsetX - this.width / 2) / this.scale, this.centre[1] - (offsetY - this.height / 2) / this.scale];
  }

  zoomBy(factor, fixed = this.centre) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), 256);
    this.centre = this.centre.map((value, i) => fixed[i] + ((value - fixed[i]) * this.zoom) / zoom);
    this.zoom = zoom;
    this.moved();
  }

  listen() {
    const { canvas, element } = this;
    let held = null;
    canvas.addEventListener("pointerdown", (event) => {
      held = this.toMetres(event);
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("lostpointercapture", () => (held = null));
    canvas.addEventListener("pointermove", (event) => {
      const here = this.toMetres(event);
      if (held) {
        this.centre = this.centre.map((value, i) => value + held[i] - here[i]);
        this.moved();
      }
      this.tellOf(held ? -1 : this.locate(...here));
    });
    canvas.addEventListener("pointerleave", () => this.tellOf(-1));
    canvas.addEventListener("blur", () => this.tellOf(-1));
    canvas.addEventListener("keydown", (event) => this.press(event));
    canvas.addEventListener("dblclick", (event) => this.zoomBy(2, this.toMetres(event)));
    const wheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page; a touchpad's pinch has ctrlKey
      event.preventDefault();
      this.zoomBy(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 100), this.toMetres(event));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
    for (const button of element.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.zoomBy(Number(button.dataset.zoom)));
    }
    element.querySelector("[data-fit]").addEventListener("click", () => this.fit());
    document
      .querySelector(`[data-save-map="${element.id}"]`)
      .addEventListener("click", () => download(captioned(canvas, element.closest("figure")).toDataURL(), `${element.id}.png`));
  }

  tellOf(zone) {
    const tip = this.element.querySelector(".tip");
    tip.hidden = zone < 0;
    if (zone >= 0) tip.textContent = this.describe(zone);
  }

  // The tip then tells of the middle of the map.
  press(event) {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if (!(way || factor) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (way) this.centre = this.centre.map((value, i) => value + (way[i] * 40) / this.scale);
    this.zoomBy(factor ?? 1);
    this.tellOf(this.locate(...this.centre));
  }

  moved() {
    const { roads, grid } = this;
    this.width = this.element.clientWidth;
    this.height = this.element.clientHeight;
    const margin = 2 * grid.reach;
    this.scale = 0.98 * this.zoom * Math.min(this.width / (roads.width + margin), this.height / (roads.height + margin));
    this.element.classList.toggle("zoomed", this.zoom > 1);
    if (!this.stale) requestAnimationFrame(() => this.stale && this.draw());
    this.stale = true;
  }

  draw() {
    if (!this.width || !this.height) return;
    if (this.stale) this.drawGround();
    this.stale = false;
    const context = this.canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.drawImage(this.ground, 0, 0, this.width, this.height);
    context.font = `12px ${FONT}`;
    this.overlay(context, this);
    this.drawScale(context);
  }

  // The ground is kept, so that playing draws only the vehicles.
  drawGround() {
    const { roads, ground } = this;
    ground.width = this.canvas.width = Math.round(this.width * devicePixelRatio);
    ground.height = this.canvas.height = Math.round(this.height * devicePixelRatio);
    const context = ground.getContext("2d");
    context.fillStyle = "white";
    context.fillRect(0, 0, ground.width, ground.height);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.transform(this.scale, 0, 0, -this.scale, ...this.toScreen(0, 0));
    if (this.underlay) this.underlay(context, this);
    else this.drawZones(context);
    context.strokeStyle = this.roadColour;
    const width = Math.min(2, 0.1 + 60 * Math.sqrt(this.zoom / roads.zone.length)) / this.scale;
    for (const canStop of [1, 0]) {
      context.lineWidth = canStop ? width : 2 * width;
      context.beginPath();
      for (let edge = 0; edge < roads.zone.length; edge++) {
        if (roads.canStop[edge] !== canStop) continue;
        context.moveTo(roads.x[roads.start[edge]], roads.y[roads.start[edge]]);
        for (let i = roads.start[edge] + 1; i < roads.start[edge + 1]; i++) context.lineTo(roads.x[i], roads.y[i]);
        if (edge % 200 === 199) {
          context.stroke(); // one long path takes many times longer
          context.beginPath();
        }
      }
      context.stroke();
    }
  }

  drawZones(context) {
    const { grid } = this;
    context.drawImage(this.picture, -grid.reach, -grid.reach, grid.columns * grid.cell, grid.rows * grid.cell);
    context.strokeStyle = this.borderColour;
    context.lineWidth = 1 / this.scale;
    context.stroke(grid.borders);
  }

  drawScale(context) {
    const most = 100 / this.scale / DATA.unit.metres;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = [5, 2, 1].find((digit) => digit * power <= most) * power;
    context.fillStyle = "#33404d";
    context.textAlign = "left";
    context.fillRect(10, this.height - 12, length * DATA.unit.metres * this.scale, 2);
    context.fillText(`${Number(length.toPrecision(1))} ${DATA.unit.name}`, 10, this.height - 17);
  }
}

// The colour at a share of the way along a ramp of [red, green, blue].
function rampColour(ramp, share) {
  const position = share * (ramp.length - 1);
  const step = Math.min(Math.floor(position), ramp.length - 2);
  return ramp[step].map((low, i) => low + (position - step) * (ramp[step + 1][i] - low));
}

// The key of a shaded map, with a text at each end.
function drawRamp(context, map, ramp, lowest, highest) {
  const [left, right, top] = [map.width - 200, map.width - 10, map.height - 18];
  const gradient = context.createLinearGradient(left, 0, right, 0);
  ramp.forEach((colour, i) => gradient.addColorStop(i / (ramp.length - 1), `rgb(${colour})`));
  context.fillStyle = "rgb(255 255 255 / 80%)";
  context.fillRect(left - 5, top - 19, right - left + 10, 32);
  context.fillStyle = gradient;
  context.fillRect(left, top, right - left, 8);
  context.fillStyle = "#33404d";
  context.textAlign = "left";
  context.fillText(lowest, left, top - 4);
  context.textAlign = "right";
  context.fillText(highest, right, top - 4);
}

function ringsPath(rings) {
  const path = new Path2D();
  for (const ring of rings) ring.forEach(([x, y], point) => (point ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}

// What a saved map must say to stand alone: its title and time, whose it is, and its legend.
function captionOf(figure) {
  const chosen = figure.querySelector(".card-head select")?.selectedOptions[0];
  const parts = [figure.querySelector("h3"), chosen, figure.querySelector("#clock")];
  const legend = Array.from(figure.closest("main").querySelectorAll("[data-legend] tbody th, .legend li"))
    .filter((item) => (figure.contains(item) || item.closest("[data-legend]")) && item.querySelector("input")?.checked !== false)
    .map((item) => {
      const mark = item.querySelector("i, span");
      const text = item.textContent.replace(/\s+/g, " ").trim();
      return { text, dot: mark?.style.backgroundColor, ink: item.firstElementChild === mark && mark?.style.color };
    });
  return { title: parts.filter(Boolean).map((part) => part.textContent).join(", "), source: document.title, legend };
}

function captioned(map, figure) {
  const { title, source, legend } = captionOf(figure);
  const [width, height] = [map.width, map.height].map((pixels) => pixels / devicePixelRatio);
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d");
  const [margin, head, line] = [10, 50, 20];
  context.font = `12px ${FONT}`;
  let [x, y] = [margin, head + height + line];
  for (const entry of legend) {
    const length = context.measureText(entry.text).width + 30;
    if (x > margin && x + length > width) [x, y] = [margin, y + line];
    Object.assign(entry, { x, y });
    x += length;
  }
  Object.assign(canvas, { width: map.width, height: devicePixelRatio * (legend.length ? y + margin : head + height) });
  context.scale(devicePixelRatio, devicePixelRatio);
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(map, 0, head, width, height);
  const write = (text, left, top, font, colour = "#1c2733") => {
    Object.assign(context, { font: `${font} ${FONT}`, fillStyle: colour });
    context.fillText(text, left, top, width - left - margin);
  };
  write(title, margin, 22, "600 15px");
  write(source, margin, 40, "12px");
  for (const { text, dot, ink, x, y } of legend) {
    if (dot) write("●", x, y, "12px", dot);
    write(text, dot ? x + 14 : x, y, "12px", ink || undefined);
  }
  return canvas;
}
