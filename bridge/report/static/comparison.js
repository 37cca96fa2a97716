// The maps of a comparison's page.
"use strict";

const roads = new Roads(DATA.roads);
const grid = new ZoneGrid(roads);
const measure = document.getElementById("measure");

const MEASURES = {
  served_share: { scale: 100, unit: "%", changeUnit: " points", digits: 1 },
  mean_wait_s: { scale: 1, unit: " s", changeUnit: " s", digits: 0 },
  requests: { scale: 1, unit: "", changeUnit: " requests", digits: 0 },
};
const [LESS, SAME, MORE, UNKNOWN] = [[0, 114, 178], [247, 247, 247], [213, 94, 0], [205, 210, 216]];

function measured(value) {
  const { scale, digits } = MEASURES[measure.value];
  return (scale * value).toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

function changeByZone() {
  const changes = DATA.zones[`${measure.value}_difference`];
  return { changes, most: changes.reduce((most, change) => Math.max(most, Math.abs(change)), 0) };
}

function describeZone(zone) {
  const [a, b] = ["a", "b"].map((side) => {
    const value = DATA.zones[`${measure.value}_${side}`][zone];
    return value === null ? "no value" : measured(value) + MEASURES[measure.value].unit;
  });
  const requests = Math.round(DATA.zones.requests_a[zone]).toLocaleString("en");
  return `Zone ${DATA.zones.ids[zone]}: from ${a} to ${b}${measure.value === "requests" ? "" : `, with ${requests} requests in A`}`;
}

function drawKey(context, map) {
  const { most } = changeByZone();
  const { changeUnit } = MEASURES[measure.value];
  if (most) drawRamp(context, map, [LESS, SAME, MORE], `−${measured(most)}`, `+${measured(most)}${changeUnit}`);
}

const zoneMap = new RoadMap(document.getElementById("zone-map"), roads, grid, {
  roadColour: "rgb(51 64 77 / 22%)",
  borderColour: "white",
  overlay: drawKey,
  describe: describeZone,
});

function shadeZones() {
  const { changes, most } = changeByZone();
  zoneMap.shade(changes.map((change) => (change === null ? UNKNOWN : rampColour([LESS, SAME, MORE], (1 + change / (most || 1)) / 2))));
}
measure.addEventListener("change", shadeZones);
shadeZones();

mapRoadChanges(roads, grid);
