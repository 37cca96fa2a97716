// The map of `check --map`.
"use strict";

const roads = new Roads(DATA.roads);
const leftOut = new Roads(DATA.leftOut);
[roads.width, roads.height] = DATA.size;
const grid = new ZoneGrid(roads);
const [band, lanes, lots, isFar] = [DATA.band, DATA.lanes, DATA.zones.lots, DATA.ends.isLeftOut].map(unpack);
const isShown = (name) => document.getElementById(`show-${name}`).checked;
const mostEnds = DATA.ends.count.reduce((most, count) => Math.max(most, count), 1);

// Each direction lies to one side, so that both show.
function strokeRoad(context, map, lines, edge, width) {
  const points = [];
  for (let i = lines.start[edge]; i < lines.start[edge + 1]; i++) points.push(map.toScreen(lines.x[i], lines.y[i]));
  if (points.every(([x]) => x < 0) || points.every(([x]) => x > map.width)) return;
  const [[x0, y0], [x1, y1]] = [points[0], points.at(-1)];
  const aside = width / 2 / (Math.hypot(x1 - x0, y1 - y0) || 1);
  context.lineWidth = width;
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x - (y1 - y0) * aside, y + (x1 - x0) * aside);
  context.stroke();
}

function drawRoads(context, map) {
  const laneWidth = Math.min(1.6, 0.2 + 30 * Math.sqrt(map.zoom / band.length));
  DATA.colours.bands.forEach((colour, wanted) => {
    context.strokeStyle = colour;
    band.forEach((own, edge) => own === wanted && strokeRoad(context, map, roads, edge, laneWidth * lanes[edge]));
  });
  if (!isShown("left-out")) return;
  context.strokeStyle = DATA.colours.leftOut;
  context.setLineDash([5, 2]);
  leftOut.zone.forEach((_, edge) => strokeRoad(context, map, leftOut, edge, 2));
  context.setLineDash([]);
}

function drawEnds(context, map) {
  const { xy, count } = DATA.ends;
  const largest = Math.min(6, 1 + 60 * Math.sqrt(map.zoom / xy.length) / 3);
  const inside = (value, size) => Math.min(Math.max(value, 8), size - 8);
  context.lineWidth = 1;
  context.fillStyle = DATA.colours.end;
  xy.forEach(([askedX, askedY, stopX, stopY], end) => {
    let [x, y] = map.toScreen(askedX, askedY);
    context.beginPath();
    if (isFar[end]) {
      if (map.zoom === 1) [x, y] = [inside(x, map.width), inside(y, map.height)];
      for (const way of [-4, 4]) {
        context.moveTo(x - 4, y - way);
        context.lineTo(x + 4, y + way);
      }
    } else {
      context.arc(x, y, largest * Math.max(0.4, Math.sqrt(count[end] / mostEnds)), 0, 2 * Math.PI);
      context.globalAlpha = xy.length > 2000 ? 0.35 : 0.7;
      context.fill();
      context.beginPath();
      context.moveTo(x, y);
      context.lineTo(...map.toScreen(stopX, stopY));
    }
    context.strokeStyle = isFar[end] ? DATA.colours.far : DATA.colours.end;
    context.stroke();
    context.globalAlpha = 1;
  });
}

// A cross on the border is easily missed, however many trips it stands for.
function nameEndsOffTheMap(context, map) {
  const { xy, count, movedM } = DATA.ends;
  const reach = Math.max(roads.width, roads.height) / 2;
  const remote = xy.map((_, end) => end).filter((end) => isFar[end] && movedM[end] > reach);
  const total = (ends) => ends.reduce((sum, end) => sum + count[end], 0);
  const share = (100 * total(remote)) / total(xy.map((_, end) => end));
  if (!(share >= 5)) return;
  const km = remote.map((end) => movedM[end] / 1000).sort((a, b) => a - b)[remote.length >> 1];
  const text = `${share.toFixed(1)}% of the trip ends lie far off this map, typically ${Math.round(km).toLocaleString("en")} km`;
  context.font = `600 14px ${FONT}`;
  context.textAlign = "center";
  const width = context.measureText(text).width + 16;
  context.fillStyle = DATA.colours.far;
  context.fillRect((map.width - width) / 2, 20, width, 24);
  context.fillStyle = "white";
  context.fillText(text, map.width / 2, 37);
  context.font = `12px ${FONT}`;
}

function drawLots(context, map) {
  Object.assign(context, { fillStyle: "white", strokeStyle: "black", lineWidth: 1.5 });
  for (const edge of lots) {
    const [x, y] = map.toScreen(...roads.point(edge, 1));
    context.fillRect(x - 3, y - 3, 6, 6);
    context.strokeRect(x - 3, y - 3, 6, 6);
  }
}

function drawStops(context, map) {
  const { kept, leftOut, outOfReach } = DATA.stops;
  const size = Math.min(16, Math.max(6, 300 * Math.sqrt(map.zoom / kept.length)));
  const inside = (value, length) => (map.zoom === 1 ? Math.min(Math.max(value, 8), length - 8) : value);
  Object.assign(context, { font: `${size}px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  for (const [places, mark, colour] of [[outOfReach, "◯", DATA.colours.far], [kept, "▲", "black"], [leftOut, "△", DATA.colours.far]]) {
    context.fillStyle = colour;
    for (const [x, y] of places.map((place) => map.toScreen(...place))) context.fillText(mark, inside(x, map.width), inside(y, map.height));
  }
  Object.assign(context, { font: `12px ${FONT}`, textBaseline: "alphabetic" });
}

const inputMap = new RoadMap(document.getElementById("input-map"), roads, grid, {
  roadColour: "transparent",
  borderColour: "white",
  overlay: (context, map) => {
    drawRoads(context, map);
    transitLayer?.drawLines(context, map);
    drawServiceArea(context, map);
    if (isShown("ends")) drawEnds(context, map);
    if (isShown("lots")) drawLots(context, map);
    if (DATA.stops && isShown("stops")) drawStops(context, map);
    if (isShown("ends")) nameEndsOffTheMap(context, map);
  },
  describe: (zone) => `Zone ${DATA.zones.ids[zone]}`,
});
const ZONE_TINTS = [[226, 235, 245], [245, 238, 220], [226, 241, 229], [243, 230, 239], [221, 236, 238], [237, 237, 237]];
inputMap.shade(DATA.zones.ids.map((_, zone) => ZONE_TINTS[zone % ZONE_TINTS.length]));
for (const box of document.querySelectorAll(".legend input")) box.addEventListener("change", () => inputMap.draw());
