// The network and its zones, unpacked. Coordinates are metres from the south-west corner.
"use strict";

function unpack({ width, base64 }) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[width](bytes.buffer);
}

function startsOf(counts) {
  const starts = new Uint32Array(counts.length + 1);
  counts.forEach((count, i) => (starts[i + 1] = starts[i] + count));
  return starts;
}

class Roads {
  constructor(packed) {
    const xy = unpack(packed.xy);
    this.x = Float32Array.from({ length: xy.length / 2 }, (_, i) => xy[2 * i] * packed.unitM);
    this.y = Float32Array.from({ length: xy.length / 2 }, (_, i) => xy[2 * i + 1] * packed.unitM);
    this.width = this.x.reduce((most, x) => Math.max(most, x), 1);
    this.height = this.y.reduce((most, y) => Math.max(most, y), 1);
    this.start = startsOf(unpack(packed.pointCounts));
    this.seconds = Float32Array.from(unpack(packed.tenths), (tenths) => tenths / 10);
    this.zone = unpack(packed.zone);
    this.canStop = unpack(packed.canStop);
    this.length = new Float32Array(this.zone.length);
    for (let edge = 0; edge < this.zone.length; edge++) {
      for (let i = this.start[edge] + 1; i < this.start[edge + 1]; i++) this.length[edge] += this.segment(i);
    }
  }

  segment(i) {
    return Math.hypot(this.x[i] - this.x[i - 1], this.y[i] - this.y[i - 1]);
  }

  // The place at a share of the way along an edge.
  point(edge, share) {
    let left = share * this.length[edge];
    const last = this.start[edge + 1] - 1;
    for (let i = this.start[edge] + 1; i <= last; i++) {
      const length = this.segment(i);
      if (left < length) {
        const back = 1 - left / length;
        return [this.x[i] + back * (this.x[i - 1] - this.x[i]), this.y[i] + back * (this.y[i - 1] - this.y[i])];
      }
      left -= length;
    }
    return [this.x[last], this.y[last]];
  }
}

// Zones are sets of edges. To show them as areas, each cell of a grid takes the zone of the nearest edge's end.
class ZoneGrid {
  static CELLS = 700;

  constructor(roads) {
    const span = Math.max(roads.width, roads.height);
    const longEdge = roads.length.slice().sort()[Math.floor(0.97 * roads.length.length)];
    this.reach = Math.max(Math.min(longEdge, span / 8), span / 150);
    this.cell = (span + 2 * this.reach) / ZoneGrid.CELLS;
    this.columns = Math.ceil((roads.width + 2 * this.reach) / this.cell) + 1;
    this.rows = Math.ceil((roads.height + 2 * this.reach) / this.cell) + 1;
    this.zone = this.nearestZones(roads);
    this.area = this.zone.filter((zone) => zone >= 0).length * this.cell ** 2;
    this.borders = this.traceBorders();
  }

  index(x, y) {
    const column = Math.floor((x + this.reach) / this.cell);
    const row = Math.floor((y + this.reach) / this.cell);
    return column < 0 || column >= this.columns ? -1 : row * this.columns + column;
  }

  zoneAt(x, y) {
    return this.zone[this.index(x, y)] ?? -1;
  }

  // Two sweeps, in which each cell takes a neighbour's site if that is nearer than its own.
  nearestZones(roads) {
    const { columns, rows } = this;
    const site = new Int32Array(columns * rows).fill(-1);
    const gap = new Float32Array(site.length).fill((this.reach / this.cell) ** 2);
    const zoneOfSite = new Int32Array(site.length);
    roads.zone.forEach((zone, edge) => {
      // A little before the end, so that edges which meet at a junction keep a cell each.
      const cell = this.index(...roads.point(edge, 0.8));
      [site[cell], gap[cell], zoneOfSite[cell]] = [cell, 0, zone];
    });
    for (const way of [1, -1]) {
      const neighbours = [1, columns - 1, columns, columns + 1].map((offset) => -way * offset);
      for (let n = 0, cell = way > 0 ? 0 : site.length - 1; n < site.length; n++, cell += way) {
        for (const offset of neighbours) {
          const other = site[cell + offset] ?? -1;
          if (other < 0 || other === site[cell]) continue;
          const across = (other % columns) - (cell % columns);
          const up = Math.floor(other / columns) - Math.floor(cell / columns);
          if (across * across + up * up < gap[cell]) {
            site[cell] = other;
            gap[cell] = across * across + up * up;
          }
        }
      }
    }
    return site.map((cell) => (cell < 0 ? -1 : zoneOfSite[cell]));
  }

  traceBorders() {
    const path = new Path2D();
    this.zone.forEach((zone, cell) => {
      const x = (cell % this.columns) * this.cell - this.reach;
      const y = Math.floor(cell / this.columns) * this.cell - this.reach;
      for (const [other, dx, dy] of [[this.zone[cell - 1], 0, this.cell], [this.zone[cell - this.columns], this.cell, 0]]) {
        if (zone >= 0 && other >= 0 && other !== zone) {
          path.moveTo(x, y);
          path.lineTo(x + dx, y + dy);
        }
      }
    });
    return path;
  }

  // The mean place of a zone's cells.
  middle(zone) {
    let [columns, rows, count] = [0, 0, 0];
    for (let cell = this.zone.indexOf(zone); cell >= 0; cell = this.zone.indexOf(zone, cell + 1)) {
      columns += cell % this.columns;
      rows += Math.floor(cell / this.columns);
      count++;
    }
    return [columns, rows].map((sum) => (sum / count + 0.5) * this.cell - this.reach);
  }

  // One pixel a cell, from a [red, green, blue] for each zone.
  picture(colours) {
    const image = new ImageData(this.columns, this.rows);
    this.zone.forEach((zone, cell) => {
      if (zone < 0) return;
      image.data.set(colours[zone], 4 * cell);
      image.data[4 * cell + 3] = 255;
    });
    const canvas = Object.assign(document.createElement("canvas"), { width: this.columns, height: this.rows });
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  }
}
