// Runs the jobs that a state's geometries wait for, and drops those that it no longer needs.

import * as api from "./api.js";
import { isAbort } from "./dom.js";
import { standsAlone, withMark } from "./prompts.js";
import { Newest } from "./tasks.js";

/** @import { Geometry, Job, Method, Picture, Prompts, Ring, State } from "./types.js" */

/**
 * originOf returns the run of the command that gives the same objects, if there is one.
 * @type {(prompts: Prompts, count: number, avoided?: Ring[][]) => Geometry["origin"]}
 */
export const originOf = (prompts, count, avoided) => (avoided?.length || prompts.start || prompts.init ? undefined : { prompts, count, replays: true });

/** @type {(geometry: Geometry, answer: Partial<Geometry>) => void} */
function fill(geometry, answer) {
  Object.assign(geometry, answer);
  delete geometry.job;
}

export class Solver {
  /** @type {Map<Job, {controller: AbortController, done: Promise<void>}>} */
  #running = new Map();
  #preparing = new Newest();
  #pictureFor;
  #report;

  /**
   * @param {(method: Method) => Promise<Picture>} pictureFor gives the picture in the method's channel
   * @param {(error: unknown) => void} report is told of each job that fails
   */
  constructor(pictureFor, report) {
    this.#pictureFor = pictureFor;
    this.#report = report;
  }

  /**
   * settle fills in the state's geometries. If it fails, as when the server is away, their jobs stay in place.
   * @param {State} state
   */
  async settle(state) {
    const waiting = state.items.flatMap(({ geometry }) => (geometry.job ? [geometry] : []));
    const needed = new Set(waiting.map((geometry) => geometry.job));
    for (const job of needed) job?.parents.forEach((parent) => needed.add(parent.job));
    for (const [job, { controller }] of this.#running) {
      if (needed.has(job)) continue;
      controller.abort();
      this.#running.delete(job);
    }
    await Promise.all(waiting.map((geometry) => this.#resolve(geometry)));
  }

  /**
   * prepare has the server work up to an object's outline, so that the first mark on it is as quick as later ones.
   * @param {Geometry} geometry
   * @param {Ring[][]} avoid
   */
  prepare({ prompts, rings, method }, avoid) {
    const signal = this.#preparing.start();
    const request = { prompts: standsAlone(prompts) ? prompts : { start: rings }, method, avoid };
    // If this fails, so will the mark, and that is reported.
    this.#pictureFor(method).then((picture) => api.outline(picture, request, signal)).catch(() => {});
  }

  /** @type {(geometry: Geometry) => Promise<void> | undefined} */
  #resolve = (geometry) => {
    const { job } = geometry;
    if (!job) return undefined;
    if (!this.#running.has(job)) {
      const controller = new AbortController();
      const done = this.#attempt(geometry, job, controller.signal).finally(() => controller.signal.aborted || this.#running.delete(job));
      this.#running.set(job, { controller, done });
    }
    return this.#running.get(job)?.done;
  };

  /**
   * A change that the server refuses leaves the outline as it was.
   * @param {Geometry} geometry
   * @param {Job} job
   * @param {AbortSignal} signal
   */
  async #attempt(geometry, job, signal) {
    await Promise.all(job.parents.map(this.#resolve));
    try {
      await this.#run(geometry, job, signal);
    } catch (error) {
      if (isAbort(error) || api.isOutage(error)) throw error;
      const before = job.kind === "solve" ? job.before : job.parents[0];
      await (before && this.#resolve(before));
      if (job.kind === "seeds") job.group.forEach((member) => fill(member, {}));
      else if (job.parents.length > 1) throw error; // a merge is tried again, since no one parent can stand for it
      else fill(geometry, before?.rings.length || before?.path ? before : {});
      this.#report(error);
    }
  }

  /**
   * @param {Geometry} geometry
   * @param {Job} job
   * @param {AbortSignal} signal
   */
  async #run(geometry, job, signal) {
    const { prompts, method, avoided: avoid } = geometry;
    const picture = await this.#pictureFor(method);
    if (job.kind === "mark") {
      const [parent] = job.parents;
      const { labels, outlines } = job.nearby;
      const kept = { avoid: labels.length ? labels : undefined };
      const restart = withMark({ start: parent.rings, ...kept }, job.mark);
      const whole = standsAlone(parent.prompts) || !parent.rings.length ? withMark({ ...parent.prompts, seeds: undefined, ...kept }, job.mark) : restart;
      const answer = await api.outline(picture, { prompts: whole, method, avoid: outlines, before: parent.rings }, signal);
      const used = answer.restarted ? restart : whole;
      fill(geometry, { prompts: used, avoided: outlines, rings: answer.objects[0]?.rings ?? [], notes: answer.notes ?? [], origin: originOf(used, 1, outlines) });
    } else if (job.kind === "seeds") {
      const seeds = job.group.flatMap((member) => member.prompts.seeds ?? []);
      const { objects, notes } = await api.outline(picture, { prompts: { seeds }, method, avoid }, signal);
      const origin = originOf({ seeds }, seeds.length, avoid);
      job.group.forEach((member, k) => fill(member, { rings: objects.find((o) => o.label === k + 1)?.rings ?? [], notes: notes ?? [], origin }));
    } else if (job.kind === "edit") {
      const { rings } = await api.edit(picture, { outlines: job.parents.map((parent) => parent.rings), brush: job.brush }, signal);
      fill(geometry, { rings, prompts: rings.length ? { start: rings } : {} });
    } else if (job.kind === "reshape") {
      const answer = await api.edit(picture, { outlines: [geometry.rings] }, signal);
      // The page knows its vertices by identity, so it keeps its own unless they were repaired.
      const rings = JSON.stringify(answer.rings) === JSON.stringify(geometry.rings) ? geometry.rings : answer.rings;
      fill(geometry, { rings, prompts: rings.length ? { start: rings } : {} });
    } else if (prompts.via) {
      fill(geometry, { path: await api.trace(picture, { via: prompts.via, method }, signal), origin: originOf(prompts, 1) });
    } else {
      const { objects, notes } = await api.outline(picture, { prompts, method, avoid }, signal);
      fill(geometry, { rings: objects[0]?.rings ?? [], notes: notes ?? [], origin: originOf(prompts, 1, avoid) });
    }
  }
}
