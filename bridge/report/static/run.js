// The maps of a run's page.
"use strict";

const roads = new Roads(DATA.roads);
const grid = new ZoneGrid(roads);
const fleet = new Fleet(DATA.fleet, roads);
const sites = DATA.sites && new Sites(DATA.sites, roads);
const slowRoads = DATA.speeds && new SlowRoads(DATA.speeds, roads);
const zones = { ids: DATA.zones.ids, requests: unpack(DATA.zones.requests), unserved: unpack(DATA.zones.unserved) };
const [slider, playButton, speed, measure] = ["time", "play", "speed", "measure"].map((id) => document.getElementById(id));

const whole = (number) => number.toLocaleString("en");

function describeZone(zone) {
  return `Zone ${zones.ids[zone]}: ${whole(zones.unserved[zone])} of ${whole(zones.requests[zone])} requests unserved`;
}

function clockText(time) {
  const { midnight, hasDays } = DATA.clock;
  const namesDay = hasDays || time < midnight;
  const day = namesDay ? Math.floor((time - midnight) / 86400) : 0;
  const seconds = time - midnight - 86400 * day;
  const digits = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) => String(Math.floor(part)).padStart(2, "0"));
  const before = namesDay ? `Day ${day + 1}, ` : "";
  return `${before}${digits.join(":")}${time < DATA.clock.start ? " (warm-up)" : ""}`;
}

function drawDot(context, [x, y], radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
}

function drawFleet(context, map) {
  drawServiceArea(context, map);
  slowRoads?.draw(context, map, slider.valueAsNumber - DATA.clock.begin);
  transitLayer?.draw(context, map, slider.valueAsNumber);
  const vehicles = fleet.at(slider.valueAsNumber - DATA.clock.begin);
  const atSites = sites?.settle(vehicles, slider.valueAsNumber - DATA.clock.begin);
  const spacing = (map.scale / map.zoom) * Math.sqrt(grid.area / Math.max(vehicles.length, 1));
  const radius = Math.min(5, Math.max(1.4, spacing / 5) * map.zoom ** 0.4);
  const counts = DATA.colours.map(() => 0);
  const parked = new Map();
  for (const { state, edge } of vehicles) {
    counts[state]++;
    if (state === STANDING) parked.set(edge, (parked.get(edge) ?? 0) + 1);
  }
  context.fillStyle = DATA.colours[STANDING];
  context.globalAlpha = 0.6;
  for (const [edge, count] of parked) drawDot(context, map.toScreen(...roads.point(edge, 1)), radius * Math.cbrt(count));
  context.globalAlpha = 1;
  for (const { state, place } of vehicles) {
    if (state === STANDING || state >= QUEUEING) continue;
    context.fillStyle = DATA.colours[state];
    drawDot(context, map.toScreen(...place), radius);
  }
  sites?.draw(context, map, atSites, DATA.colours);
  document.querySelectorAll("[data-state]").forEach((element, state) => (element.textContent = whole(counts[state])));
  document.getElementById("clock").textContent = clockText(slider.valueAsNumber);
}

const fleetMap = new RoadMap(document.getElementById("fleet-map"), roads, grid, {
  roadColour: "#aab4bf",
  borderColour: "white",
  overlay: drawFleet,
  describe: describeZone,
});
const TINTS = [[236, 241, 246], [243, 240, 231], [234, 243, 236], [243, 236, 241], [229, 237, 240], [241, 241, 241], [238, 236, 246]];
fleetMap.shade(zones.ids.map((_, zone) => TINTS[zone % TINTS.length]));

let playing = null;

function pause() {
  cancelAnimationFrame(playing);
  playing = null;
  playButton.textContent = "Play";
}

function play() {
  let time = slider.value === slider.max ? DATA.clock.begin : slider.valueAsNumber;
  let before = null;
  const frame = (now) => {
    time += (speed.value * Math.min(now - (before ?? now), 250)) / 1000; // no leap after the tab was hidden
    before = now;
    slider.value = time;
    fleetMap.draw();
    if (time < DATA.clock.stopped) playing = requestAnimationFrame(frame);
    else pause();
  };
  playing = requestAnimationFrame(frame);
  playButton.textContent = "Pause";
}

Object.assign(slider, { min: DATA.clock.begin, max: DATA.clock.stopped });
slider.value = DATA.clock.opening;
slider.addEventListener("input", () => {
  pause();
  fleetMap.draw();
});
playButton.addEventListener("click", () => (playing === null ? play() : pause()));

const NONE_UNSERVED = [240, 243, 246];
const RAMP = [[254, 237, 216], [247, 160, 88], [213, 94, 0], [122, 42, 4]];

function unservedByZone() {
  const values = Array.from(zones.unserved, (count, zone) => (measure.value === "share" && count ? count / zones.requests[zone] : count));
  return { values, most: values.reduce((a, b) => Math.max(a, b), 0) };
}

const worstZones = zones.ids
  .map((_, zone) => zone)
  .filter((zone) => zones.unserved[zone])
  .sort((a, b) => zones.unserved[b] - zones.unserved[a])
  .slice(0, 10)
  .map((zone) => ({ name: zones.ids[zone].slice(0, 16), place: grid.middle(zone) }));

// Each name at its place, where those before it leave room.
function drawNames(context, map, names) {
  const taken = [];
  context.textAlign = "center";
  for (const { name, place } of names) {
    const [x, y] = map.toScreen(...place);
    const half = context.measureText(name).width / 2 + 3;
    if (taken.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 15)) continue;
    taken.push({ x, y, half });
    context.fillStyle = "rgb(255 255 255 / 80%)";
    context.fillRect(x - half, y - 7, 2 * half, 14);
    context.fillStyle = "#1c2733";
    context.fillText(name, x, y + 4);
  }
}

function drawKey(context, map) {
  const { most } = unservedByZone();
  const highest = measure.value === "share" ? `${(100 * most).toFixed(1)}%` : whole(most);
  if (most) drawRamp(context, map, RAMP, "0", `${highest} unserved`);
}

// The page has this map only where some request went unserved.
const zoneMap = measure && new RoadMap(document.getElementById("zone-map"), roads, grid, {
  roadColour: "rgb(51 64 77 / 22%)",
  borderColour: "white",
  overlay: (context, map) => {
    drawNames(context, map, worstZones);
    drawKey(context, map);
  },
  describe: describeZone,
});

function shadeZones() {
  const { values, most } = unservedByZone();
  zoneMap.shade(values.map((value) => (value ? rampColour(RAMP, value / most) : NONE_UNSERVED)));
}
measure?.addEventListener("change", shadeZones);
if (zoneMap) shadeZones();

if (DATA.roadChanges) mapRoadChanges(roads, grid);
