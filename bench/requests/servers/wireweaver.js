import { Bench } from "bench:api";
import { serve } from "wireweaver-xs/device";
import { serial } from "wireweaver-xs/serial";
import { handlers } from "./handlers.js";
import { play, port } from "./play.js";

let callbacks;

function MemoryPort(options) {
  callbacks = options;
  return port;
}

// In the larger APIs, the other methods are never called.
for (const label of Bench.labels.slice(1)) handlers[label] ??= handlers.setBrightness;

serve(Bench, serial({ io: MemoryPort, window: port.receiveCapacity }), handlers);
play(callbacks);
