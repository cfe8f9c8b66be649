// Turns the tables that Rust laid out into positions, for the boxes that are folded now.
// src/diagram/scene.rs does the same for pictures, and a test compares the two.

/**
 * @typedef {[number, number]} DiagramPair
 * @typedef {{ name: string, label: string, y: number }} DiagramPort
 * @typedef {object} DiagramWire
 * @property {DiagramPair} from A node and the position of its port.
 * @property {DiagramPair} to
 * @property {boolean} translated
 * @property {[DiagramPair, DiagramPair][]} bends A column and a row, each with a distance into it.
 * @typedef {object} DiagramTable
 * @property {number[]} columns
 * @property {number[]} rows
 * @property {DiagramPair[]} inputs
 * @property {DiagramPair[]} outputs
 * @property {DiagramWire[]} wires
 * @typedef {object} DiagramNode
 * @property {number} index The component's depth-first index.
 * @property {number} end One past the index of its last descendant.
 * @property {number | null} parent A position among the nodes, which are breadth first.
 * @property {string} name
 * @property {string} label
 * @property {string} detail
 * @property {boolean} atomic
 * @property {boolean} folded
 * @property {DiagramPair} size
 * @property {DiagramPort[]} inputs
 * @property {DiagramPort[]} outputs
 * @property {DiagramPair} cell
 * @property {DiagramTable | null} table
 * @typedef {{ nodes: DiagramNode[] }} DiagramJson
 * @typedef {{ corner: number[], size: number[], ports: number[][] }} SceneFrame
 * @typedef {{ points: number[][], mark: number[] }} ScenePath
 * @typedef {{ frames: (SceneFrame | null)[], paths: Map<DiagramWire, ScenePath> }} Scene
 */

/**
 * @param {DiagramNode[]} nodes
 * @param {boolean[]} folded By node.
 * @returns {Scene}
 */
export function diagramScene(nodes, folded) {
  const tables = nodes.map((node, at) => (folded[at] ? null : node.table));
  const extents = tables.map((table) => table && [[...table.columns], [...table.rows]]);
  const sizes = nodes.map((node) => [...node.size]);
  const starts = nodes.map(() => [[0], [0]]);
  for (let at = nodes.length - 1; at >= 0; at--) {
    const { parent, cell } = nodes[at];
    for (const axis of [0, 1]) {
      let total = 0;
      for (const extent of extents[at]?.[axis] ?? []) starts[at][axis].push((total += extent));
      sizes[at][axis] = Math.max(sizes[at][axis], total);
      const around = parent === null ? null : extents[parent]?.[axis];
      if (around) around[cell[axis]] = Math.max(around[cell[axis]], sizes[at][axis]);
    }
  }

  /** @type {Scene} */
  const scene = { frames: nodes.map(() => null), paths: new Map() };
  nodes.forEach(({ parent, cell: [column, row], inputs, outputs }, at) => {
    let corner = [0, 0];
    if (parent !== null) {
      const outer = scene.frames[parent];
      if (!outer || folded[parent]) return;
      const [columns, rows] = starts[parent];
      const left = Math.floor((columns[column] + columns[column + 1] - sizes[at][0]) / 2);
      corner = [outer.corner[0] + left, outer.corner[1] + rows[row]];
    }
    const table = tables[at];
    const ports = table
      ? [table.inputs, table.outputs].map((side) => side.map(([r, y]) => starts[at][1][r] + y))
      : [inputs, outputs].map((side) => side.map((port) => port.y));
    scene.frames[at] = { corner, size: sizes[at], ports };
  });

  /** @type {(end: DiagramPair, isOutput: boolean) => number[]} */
  const portPoint = ([node, port], isOutput) => {
    const { corner, size, ports } = /** @type {SceneFrame} */ (scene.frames[node]);
    return [corner[0] + (isOutput ? size[0] : 0), corner[1] + ports[Number(isOutput)][port]];
  };
  scene.frames.forEach((frame, at) => {
    if (!frame) return;
    for (const wire of tables[at]?.wires ?? []) {
      const bends = wire.bends.map((bend) =>
        bend.map(([line, offset], axis) => frame.corner[axis] + starts[at][axis][line] + offset),
      );
      const [from, to] = [portPoint(wire.from, wire.from[0] !== at), portPoint(wire.to, wire.to[0] === at)];
      const points = [from, ...bends, to].filter((p, i, all) => !i || String(p) !== String(all[i - 1]));
      scene.paths.set(wire, { points, mark: [bends[0][0], Math.floor((bends[0][1] + bends[1][1]) / 2)] });
    }
  });
  return scene;
}
