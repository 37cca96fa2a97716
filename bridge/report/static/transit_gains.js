// Who gains and who loses against the published timetable, by the square in which they start.
"use strict";

class GainMap {
  static RAMP = [[0, 114, 178], [150, 200, 230], [244, 244, 244], [247, 180, 120], [213, 94, 0]];
  static NO_VALUE = [205, 211, 217];

  constructor(squares) {
    this.squares = squares;
    const sizes = squares.minutes.filter(Boolean).map(Math.abs).sort((a, b) => a - b);
    this.most = Math.max(1, Math.ceil(sizes[Math.floor(0.95 * sizes.length)] ?? 0)); // one outlier would pale the rest
    const { place, sideM } = squares;
    this.map = new RoadMap(document.getElementById("gain-map"), roads, grid, {
      roadColour: "rgb(51 64 77 / 22%)",
      underlay: (context) => this.fill(context),
      overlay: (context, map) => this.mark(context, map),
      locate: (x, y) => place.findIndex(([column, row]) => column === Math.floor(x / sideM) && row === Math.floor(y / sideM)),
      describe: (square) => this.describe(square),
    });
  }

  fill(context) {
    const { place, minutes, sideM } = this.squares;
    place.forEach(([column, row], square) => {
      const share = Math.min(Math.max(0.5 + minutes[square] / this.most / 2, 0), 1);
      context.fillStyle = `rgb(${minutes[square] === null ? GainMap.NO_VALUE : rampColour(GainMap.RAMP, share)})`;
      context.fillRect(column * sideM, row * sideM, sideM, sideM);
    });
  }

  mark(context, map) {
    const { place, lost, gained, sideM } = this.squares;
    transitLayer.drawLines(context, map);
    context.textAlign = "center";
    place.forEach(([column, row], square) => {
      const [x, y] = map.toScreen((column + 0.5) * sideM, (row + 0.5) * sideM);
      context.fillStyle = lost[square] ? "#8c1515" : "#1c2733";
      if (lost[square] || gained[square]) context.fillText(lost[square] ? "✕" : "+", x, y + 4);
    });
    drawRamp(context, map, GainMap.RAMP, `${this.most} min faster`, `${this.most} min slower`);
  }

  describe(square) {
    const { travellers, minutes, lost, gained } = this.squares;
    const parts = [`${whole(travellers[square])} travellers`];
    if (minutes[square] !== null) parts.push(`${Math.abs(minutes[square]).toFixed(1)} min ${minutes[square] > 0 ? "slower" : "faster"}`);
    if (lost[square]) parts.push(`${whole(lost[square])} lose their only way`);
    if (gained[square]) parts.push(`${whole(gained[square])} gain a way`);
    return parts.join(", ");
  }
}

const gainMap = DATA.transit?.squares && new GainMap(DATA.transit.squares);
