import { deepStrictEqual } from "node:assert";
import { fileURLToPath } from "node:url";
import { fromHex, toHex } from "../../test/support/portable.js";
import { runOnXs } from "../../test/support/xs.js";
import { PEERS } from "./peers.js";
import { CYCLE, IDS, WORKLOADS } from "./workloads.js";

/** Time is the least of many short rounds, since other work only ever adds to it. Instructions repeat. */
export const TARGETS = {
  host: { target: "posix", unit: "ns", rounds: 200, count: CYCLE * 4 },
  "cortex-m4": { target: "cortex-m4", unit: "instructions", rounds: 1, count: CYCLE * 16 },
};

const SIZES = { "call-10": 10, "call-1000": 1000 };

/** The rows of a whole run, as [workload, engine]. */
export const PLAN = [
  ...Object.keys(WORKLOADS).flatMap((workload) =>
    Object.keys(PEERS).map((engine) => [workload, engine]),
  ),
  ...Object.keys(SIZES).map((workload) => [workload, "kernel"]),
];

/** Runs one server, checks that it did the work, and returns its figures for one request. */
export async function measureRow(targetName, workloadName, engine) {
  const { target, rounds, count } = TARGETS[targetName];
  const workload = WORKLOADS[workloadName] ?? { ...WORKLOADS.call, resources: SIZES[workloadName] };
  const peer = await PEERS[engine](workload);
  const { report } = await runOnXs(new URL(`servers/${peer.server}`, import.meta.url), {
    target,
    engine: peer.engine,
    nativeFolders: [fileURLToPath(new URL("port", import.meta.url))],
    aliases: peer.api && { "bench:api": peer.api },
    data: {
      ...peer.data,
      rounds,
      count,
      handshake: (peer.handshake ?? []).map(toHex),
      requests: peer.requests.map(toHex),
    },
  });

  deepStrictEqual(report.total, workload.adds * rounds * count);
  if (peer.readReply) {
    const replies = report.replies.map((hex) => peer.readReply(fromHex(hex)));
    deepStrictEqual(
      replies,
      IDS.map((id) => ({ id, result: workload.result })),
    );
  }
  const mean = (key) =>
    report.rounds.reduce((sum, round) => sum + round[key], 0) / (rounds * count);
  return {
    target: targetName,
    workload: workloadName,
    engine,
    cost: Math.round(Math.min(...report.rounds.map((round) => round.cost)) / count),
    slots: mean("slots"),
    chunkBytes: mean("chunkBytes"),
    mallocs: mean("mallocs"),
  };
}
