// The loop, one callback and the bare handler: what no server can do without.
import { data } from "wireweaver-xs/sim";
import { handlers } from "./handlers.js";
import { play } from "./play.js";

const handler = handlers[data.method];
const argument = data.argument;

play({ onReadable: () => handler(argument) });
