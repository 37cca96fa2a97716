// Overlays for the other traffic: slow roads at a time, and the roads that a fleet fills or relieves.
"use strict";

// One path for each group, in metres. `groupOf(edge)` counts from 1, and 0 leaves the edge out.
function roadPaths(roads, groups, groupOf) {
  const paths = Array.from({ length: groups }, () => new Path2D());
  for (let edge = 0; edge < roads.zone.length; edge++) {
    const path = paths[groupOf(edge) - 1];
    if (!path) continue;
    path.moveTo(roads.x[roads.start[edge]], roads.y[roads.start[edge]]);
    for (let i = roads.start[edge] + 1; i < roads.start[edge + 1]; i++) path.lineTo(roads.x[i], roads.y[i]);
  }
  return paths;
}

function strokePaths(context, map, paths, styleOf) {
  context.save();
  context.transform(map.scale, 0, 0, -map.scale, ...map.toScreen(0, 0));
  context.lineCap = "round";
  paths.forEach((path, group) => {
    const [colour, pixels] = styleOf(group);
    Object.assign(context, { strokeStyle: colour, lineWidth: pixels / map.scale });
    context.stroke(path);
  });
  context.restore();
}

const roadPixels = (map) => Math.min(3, 0.8 + 80 * Math.sqrt(map.zoom / map.roads.zone.length));

class SlowRoads {
  constructor({ everyS, levels, colours }, roads) {
    Object.assign(this, { everyS, colours, roads, levels: unpack(levels) });
  }

  draw(context, map, elapsedS) {
    const [frame, edges] = [Math.round(elapsedS / this.everyS), this.roads.zone.length];
    if (frame !== this.frame) this.paths = roadPaths(this.roads, this.colours.length, (edge) => this.levels[frame * edges + edge]);
    this.frame = frame;
    strokePaths(context, map, this.paths, (level) => [this.colours[level], roadPixels(map) * (1 + level / 3)]);
  }
}

class RoadChanges {
  static STEPS = 6;
  static COLOURS = { more: "#d55e00", fewer: "#0072b2" };

  constructor(packed, roads) {
    const baseline = unpack(packed.baseline);
    this.change = Array.from(unpack(packed.cars), (cars, edge) => cars - baseline[edge]);
    const sizes = this.change.map(Math.abs).sort((a, b) => a - b);
    this.widest = Math.max(sizes[Math.floor(0.995 * sizes.length)], 1);
    // Even groups gain and odd ones lose, so that the widest of both are drawn last.
    this.paths = roadPaths(roads, 2 * RoadChanges.STEPS, (edge) => {
      const step = Math.round(RoadChanges.STEPS * Math.min(Math.abs(this.change[edge]) / this.widest, 1));
      return step && 2 * step - (this.change[edge] < 0);
    });
  }

  draw(context, map) {
    const { STEPS, COLOURS } = RoadChanges;
    const widest = 3 * roadPixels(map);
    strokePaths(context, map, this.paths, (group) => [group % 2 ? COLOURS.more : COLOURS.fewer, (widest * (1 + (group >> 1))) / STEPS]);
    context.textAlign = "right";
    Object.entries(COLOURS).forEach(([word, colour], row) => {
      const y = map.height - 32 + 18 * row;
      context.fillStyle = colour;
      context.fillRect(map.width - 34, y - widest / 2, 24, widest);
      context.fillStyle = "#33404d";
      context.fillText(`${this.widest.toLocaleString("en")} ${word} vehicles`, map.width - 40, y + 4);
    });
  }

  describe(zone, roads) {
    const metres = this.change.reduce((sum, cars, edge) => sum + (roads.zone[edge] === zone ? cars * roads.length[edge] : 0), 0);
    const distance = Math.round(Math.abs(metres) / DATA.unit.metres).toLocaleString("en");
    return `Zone ${DATA.zones.ids[zone]}: about ${distance} ${DATA.unit.name} ${metres < 0 ? "less" : "more"} driving`;
  }
}

// Fills the page's "change-map" from DATA.roadChanges.
function mapRoadChanges(roads, grid) {
  const changes = new RoadChanges(DATA.roadChanges, roads);
  new RoadMap(document.getElementById("change-map"), roads, grid, {
    roadColour: "#c9d0d8",
    borderColour: "white",
    overlay: (context, map) => changes.draw(context, map),
    describe: (zone) => changes.describe(zone, roads),
  }).shade(DATA.zones.ids.map(() => [240, 243, 246]));
}

function drawServiceArea(context, map) {
  map.serviceArea ??= ringsPath(DATA.serviceArea);
  strokePaths(context, map, [map.serviceArea], () => ["#33404d", 1.5]);
}
