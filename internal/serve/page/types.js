// The types that the modules share. Those of the result file follow docs/results.md.

/** @typedef {[number, number]} Point x and y; 0,0 is the centre of the top-left pixel */
/** @typedef {[number, number, number, number]} Box x0, y0, x1, y1 */
/** @typedef {{hole: boolean, points: Point[]}} Ring */
/** @typedef {{points: Point[], background?: boolean}} Mark a click or a stroke */
/** @typedef {{points: Point[], radius: number, erase: boolean}} Brush */

/**
 * @typedef {object} Prompts
 * @property {Mark[]} [marks] in the order made
 * @property {Box} [box]
 * @property {Point[]} [through]
 * @property {Point[]} [seeds]
 * @property {Ring[]} [init] a rough outline
 * @property {Ring[]} [start] an outline that is taken as it is, and that the marks correct
 * @property {number[]} [avoid] the labels of the objects to keep off
 * @property {boolean} [all]
 * @property {Point[]} [via] a path's ends and waypoints
 * @property {string} [scribbles] a file, which the page cannot read
 * @property {string} [outline] likewise
 */

/** @typedef {{wulff: string, smooth: number, channel?: number, follow?: string, stiffness?: number}} Method what one outline or path is found under */
/** @typedef {{wulff: string, smooth: number, p: number[], centers: string}} Settings */
/** @typedef {{points: Point[], length: number, tortuosity: number, width: number}} Path */

/**
 * A Geometry is an outline or a path, with the prompts that make it. While it has
 * a job, its other fields are provisional; the solver then fills them in, once.
 * @typedef {object} Geometry
 * @property {Prompts} prompts
 * @property {Method} method
 * @property {Ring[]} rings
 * @property {Path} [path]
 * @property {Ring[][]} [avoided] the outlines that prompts.avoid stood for
 * @property {Origin} [origin]
 * @property {string[]} [notes]
 * @property {Job} [job]
 */

/**
 * An Origin is a run of the command that gives `count` objects. The objects share it.
 * @typedef {{prompts: Prompts, count: number, replays: boolean}} Origin
 */

/**
 * A Job waits for its parents. If it fails, its first parent stands, or else what was there before.
 * @typedef {{kind: "solve", parents: Geometry[], before?: Geometry}
 *   | {kind: "mark", parents: Geometry[], mark: Mark, nearby: Neighbours}
 *   | {kind: "seeds", parents: Geometry[], group: Geometry[]}
 *   | {kind: "edit", parents: Geometry[], brush?: Brush}
 *   | {kind: "reshape", parents: Geometry[]}} Job
 */
/** @typedef {{labels: number[], outlines: Ring[][]}} Neighbours */

/** @typedef {{label: number, class: string, color?: string, hidden?: boolean, geometry: Geometry}} Item an object or a path */

/**
 * A State is all that undo restores. It is never changed in place.
 * @typedef {{items: Item[], selected: number[], settings: Settings, done: boolean}} State
 */

/** @typedef {{p: number, direction: "forward" | "backward", x: number, y: number}} Center */
/** @typedef {{label: number, centers: Center[], measures: [string, string][]}} Description */
/** @typedef {{channel?: number, slice?: number, frame?: number, project?: string}} Plane */

/**
 * @typedef {object} Picture
 * @property {string} id
 * @property {string} key the same for every channel of one plane of one file
 * @property {string} name
 * @property {string} stem
 * @property {string} [entry] its name in the folder
 * @property {number} width
 * @property {number} height
 * @property {boolean} transparent
 * @property {string[] | null} notes
 * @property {{x: number, y: number, unit: string}} [pixel] its size, if it is calibrated
 * @property {Plane} plane
 * @property {{channels: number, slices: number, frames: number}} stack
 * @property {{least: number, most: number, low: number, high: number, deep: boolean}} range its values, those shown black and white, and whether it is more than a photograph
 * @property {() => Promise<Picture>} reopen opens it again, once the server has dropped it
 */

/** @typedef {{label: number, class?: string, color?: string, prompts?: Prompts, settings?: Method, rings?: Ring[]}} SavedObject */
/** @typedef {{label: number, class?: string, color?: string, via: Point[], follow?: string, stiffness?: number} & Partial<Path>} SavedPath */

/**
 * @typedef {object} Result a result file, less what the server works out
 * @property {number} format
 * @property {string} [state]
 * @property {{width: number, height: number, channel?: number}} image
 * @property {{spec: string}} wulff
 * @property {Prompts} prompts
 * @property {Settings} settings
 * @property {string[]} [notes]
 * @property {SavedObject[]} objects
 * @property {SavedObject[]} [unfinished]
 * @property {SavedPath[]} [paths]
 */

export {};
