// The least device: methods, without introspection or deferred calls.
import { serve } from "wireweaver-xs/device";
import { serial } from "wireweaver-xs/serial";
import { Methods } from "./generated/methods.js";

const handlers = {
  setLevel() {},
  place: (at) => at,
  fail() {
    throw new Error("on purpose");
  },
  echoChain: (chain) => chain,
};

serve(Methods, serial(), handlers);
