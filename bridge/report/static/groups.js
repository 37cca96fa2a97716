// Service by neighbourhood, on the borders of the zones' polygons. A darker area is served worse.
"use strict";

class AreaMap {
  static MEASURES = {
    served_share: { word: "unserved", of: (share) => 1 - share, text: (share) => `${(100 * share).toFixed(1)}%` },
    on_time_share: { word: "not on time", of: (share) => 1 - share, text: (share) => `${(100 * share).toFixed(1)}%` },
    mean_wait_s: { word: "wait", of: (seconds) => seconds / 60, text: (minutes) => `${minutes.toFixed(1)} min` },
  };
  static MOST_NAMES = 40;

  constructor(id, areas) {
    this.areas = areas.map((area) => ({ ...area, path: ringsPath(area.rings), place: AreaMap.middleOf(area.rings) }));
    this.choice = document.getElementById(`${id}-measure`);
    this.probe = document.createElement("canvas").getContext("2d");
    this.map = new RoadMap(document.getElementById(id), roads, grid, {
      roadColour: "rgb(51 64 77 / 22%)",
      underlay: (context, map) => this.fill(context, map),
      overlay: (context, map) => this.label(context, map),
      locate: (x, y) => this.areas.findIndex(({ path }) => this.probe.isPointInPath(path, x, y, "evenodd")),
      describe: (area) => this.describe(this.areas[area]),
    });
    this.choice.addEventListener("change", () => this.map.moved());
  }

  // The middle of the box round the ring that has the largest.
  static middleOf(rings) {
    const range = (ring, axis) => ring.reduce(([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [Infinity, -Infinity]);
    const size = ([[west, east], [south, north]]) => (east - west) * (north - south);
    const boxes = rings.map((ring) => [range(ring, 0), range(ring, 1)]).sort((a, b) => size(b) - size(a));
    return boxes[0]?.map(([low, high]) => (low + high) / 2);
  }

  measured() {
    const measure = AreaMap.MEASURES[this.choice.value];
    const values = this.areas.map((area) => (area[this.choice.value] === null ? null : measure.of(area[this.choice.value])));
    const most = values.reduce((a, b) => Math.max(a, b), 0);
    return { measure, values, most, least: values.reduce((a, b) => Math.min(a, b ?? a), most) };
  }

  fill(context, map) {
    const { values, least, most } = this.measured();
    Object.assign(context, { strokeStyle: "#5a6775", lineWidth: 1 / map.scale });
    this.areas.forEach(({ path }, area) => {
      context.fillStyle = `rgb(${values[area] === null ? NONE_UNSERVED : rampColour(RAMP, (values[area] - least) / (most - least || 1))})`;
      context.fill(path, "evenodd");
      context.stroke(path);
    });
  }

  label(context, map) {
    const { measure, least, most } = this.measured();
    const named = this.areas.filter((area) => area.place).sort((a, b) => b.requests - a.requests);
    drawNames(context, map, named.slice(0, AreaMap.MOST_NAMES * map.zoom));
    if (most > least) drawRamp(context, map, RAMP, measure.text(least), `${measure.text(most)} ${measure.word}`);
  }

  describe(area) {
    if (!area.requests) return `${area.name}: no requests`;
    const wait = area.mean_wait_s === null ? "" : `, with a mean wait of ${(area.mean_wait_s / 60).toFixed(1)} min`;
    return `${area.name}: ${(100 * area.served_share).toFixed(1)}% of ${whole(area.requests)} requests served${wait}`;
  }
}

const areaMaps = Object.entries(DATA.areas).map(([id, areas]) => new AreaMap(id, areas));
