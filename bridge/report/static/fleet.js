// Where each vehicle is at a time, from its legs. Times are seconds after the run began.
"use strict";

const STANDING = 3; // after the three purposes

class Fleet {
  constructor(packed, roads) {
    this.roads = roads;
    for (const key of ["startEdge", "vehicle", "purpose", "depart", "duration", "unfinished", "routeEdges"]) {
      this[key] = unpack(packed[key]);
    }
    this.routeStart = startsOf(unpack(packed.routeCounts));
    this.legs = Array.from(this.startEdge, () => []);
    this.vehicle.forEach((vehicle, leg) => this.legs[vehicle].push(leg));
    this.lastEdge = new Uint32Array(this.vehicle.length);
    this.legs.forEach((legs, vehicle) => {
      legs.sort((a, b) => this.depart[a] - this.depart[b] || a - b);
      let edge = this.startEdge[vehicle];
      for (const leg of legs) this.lastEdge[leg] = edge = this.route(leg).at(-1) ?? edge;
    });
  }

  route(leg) {
    return this.routeEdges.subarray(this.routeStart[leg], this.routeStart[leg + 1]);
  }

  // { state, place } for each vehicle, and the `edge` of one that stands.
  at(time) {
    return this.legs.map((legs, vehicle) => {
      const leg = legs.findLast((leg) => this.depart[leg] <= time);
      if (leg !== undefined && (this.unfinished[leg] || time < this.depart[leg] + this.duration[leg])) {
        return { state: this.purpose[leg], place: this.onLeg(leg, time - this.depart[leg]) };
      }
      const edge = leg === undefined ? this.startEdge[vehicle] : this.lastEdge[leg];
      return { state: STANDING, place: this.roads.point(edge, 1), edge };
    });
  }

  // The drive's time is shared among its edges as their free-flow times are.
  onLeg(leg, elapsed) {
    const { roads } = this;
    const route = this.route(leg);
    const freeFlow = route.reduce((sum, edge) => sum + roads.seconds[edge], 0);
    const duration = this.unfinished[leg] ? Math.max(this.duration[leg], freeFlow) : this.duration[leg];
    let left = (freeFlow * elapsed) / duration;
    for (const edge of route) {
      if (left < roads.seconds[edge]) return roads.point(edge, left / roads.seconds[edge]);
      left -= roads.seconds[edge];
    }
    return roads.point(this.lastEdge[leg], 1);
  }
}
