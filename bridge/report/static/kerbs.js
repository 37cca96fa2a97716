// The map of stops, kerbs and parking places. A dot's area follows its value, and a ring is a place that nobody used.
"use strict";

class KerbMap {
  static OVER = "#d55e00";

  constructor(layers) {
    this.layers = layers.map((layer) => ({
      ...layer,
      places: Array.from(unpack(layer.edge), (edge) => roads.point(edge, 1)),
      value: unpack(layer.value),
      isOver: unpack(layer.isOver),
    }));
    this.choice = document.getElementById("kerb-layer");
    this.map = new RoadMap(document.getElementById("kerb-map"), roads, grid, {
      roadColour: "#c9d0d8",
      underlay: () => {},
      overlay: (context, map) => this.draw(context, map),
      locate: (x, y) => this.nearest(x, y),
      describe: (dot) => this.describe(dot),
    });
    this.choice.addEventListener("change", () => this.map.moved());
  }

  get layer() {
    return this.layers[this.choice.selectedIndex];
  }

  draw(context, map) {
    const { places, value, isOver, colour, unit } = this.layer;
    const largest = Math.min(16, Math.max(5, 160 * Math.sqrt(map.zoom / places.length)));
    drawServiceArea(context, map);
    Object.assign(context, { strokeStyle: "#5a6775", lineWidth: 1, globalAlpha: 0.65 });
    places.forEach((place, dot) => {
      context.fillStyle = value[dot] ? (isOver[dot] ? KerbMap.OVER : colour) : "white";
      drawDot(context, map.toScreen(...place), value[dot] ? Math.max(1.5, largest * Math.sqrt(value[dot] / value[0])) : largest / 6);
      if (!value[dot]) context.stroke();
    });
    if (value[0]) {
      context.fillStyle = colour;
      drawDot(context, [map.width - 10 - largest, map.height - 10 - largest], largest);
    }
    Object.assign(context, { globalAlpha: 1, fillStyle: "#33404d", textAlign: "right" });
    if (value[0]) context.fillText(`${whole(value[0])} ${unit}`, map.width - 16 - 2 * largest, map.height - 6 - largest);
    context.fillStyle = KerbMap.OVER;
    if (isOver.includes(1)) context.fillText("● more stood than fit", map.width - 10, map.height - 18 - 2 * largest);
  }

  // Within 20 pixels.
  nearest(x, y) {
    let [found, least] = [-1, 20 / this.map.scale];
    this.layer.places.forEach(([dotX, dotY], dot) => {
      const distance = Math.hypot(dotX - x, dotY - y);
      if (distance < least) [found, least] = [dot, distance];
    });
    return found;
  }

  describe(dot) {
    const { names, value, isOver, unit } = this.layer;
    return `${names[dot]}: ${whole(value[dot])} ${unit}${isOver[dot] ? ". More stood here than fit." : ""}`;
  }
}

const kerbMap = DATA.kerbLayers.length ? new KerbMap(DATA.kerbLayers) : null;
