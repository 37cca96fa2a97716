// The lines of rail and bus, and their vehicles. Times are on the clock of the run's tables.
"use strict";

class TransitLayer {
  static COLOURS = ["#7b3294", "#1c2733", "#d55e00"]; // bus, rail, removed
  static PIXELS = [1.2, 2.5, 1.8];

  constructor({ xy, links, hubs, runs }) {
    this.xy = xy;
    this.hubs = unpack(hubs);
    this.paths = TransitLayer.COLOURS.map(() => new Path2D());
    const ends = unpack(links);
    for (let i = 0; i < ends.length; i += 3) {
      this.paths[ends[i]].moveTo(...this.place(ends[i + 1]));
      this.paths[ends[i]].lineTo(...this.place(ends[i + 2]));
    }
    this.isDense = ends.length > 1500;
    if (!runs) return;
    this.start = startsOf(unpack(runs.counts));
    this.firstS = runs.firstS;
    for (const key of ["isRail", "stop", "arrive", "dwell"]) this[key] = unpack(runs[key]);
  }

  place(stop) {
    return [this.xy[2 * stop], this.xy[2 * stop + 1]];
  }

  // Where each vehicle is that is under way.
  vehiclesAt(clock) {
    const time = clock - this.firstS;
    const vehicles = [];
    this.isRail.forEach((kind, run) => {
      let call = this.start[run];
      const last = this.start[run + 1] - 1;
      if (time < this.arrive[call] || time > this.arrive[last]) return;
      while (call < last - 1 && this.arrive[call + 1] <= time) call++;
      const leave = this.arrive[call] + this.dwell[call];
      const share = Math.max(0, (time - leave) / (this.arrive[call + 1] - leave || 1));
      const to = this.place(this.stop[call + 1]);
      vehicles.push({ kind, place: this.place(this.stop[call]).map((from, axis) => from + share * (to[axis] - from)) });
    });
    return vehicles;
  }

  drawLines(context, map) {
    context.save();
    context.transform(map.scale, 0, 0, -map.scale, ...map.toScreen(0, 0));
    this.paths.forEach((path, kind) => {
      context.globalAlpha = this.isDense && !kind ? 0.35 : 0.85;
      context.strokeStyle = TransitLayer.COLOURS[kind];
      context.lineWidth = TransitLayer.PIXELS[kind] / map.scale;
      context.setLineDash(kind === 2 ? [5 / map.scale, 4 / map.scale] : []);
      context.stroke(path);
    });
    context.restore();
    Object.assign(context, { fillStyle: "white", strokeStyle: TransitLayer.COLOURS[1], lineWidth: 1.5 });
    for (const hub of this.hubs) {
      context.beginPath();
      context.arc(...map.toScreen(...this.place(hub)), this.hubs.length > 100 ? 1.5 : 4.5, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }

  draw(context, map, clock) {
    this.drawLines(context, map);
    for (const { kind, place } of this.vehiclesAt(clock)) {
      const size = kind ? 10 : this.isDense ? 4 : 7;
      const [x, y] = map.toScreen(...place);
      context.fillStyle = TransitLayer.COLOURS[kind];
      context.fillRect(x - size / 2, y - size / 2, size, size);
    }
  }
}

const transitLayer = DATA.transit && new TransitLayer(DATA.transit);
