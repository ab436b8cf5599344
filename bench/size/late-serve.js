// Stands in for wireweaver-xs/device, and puts off `serve` until the app's own memory is known.
import { expose } from "wireweaver-xs/sim";
import { serve as realServe } from "../../dist/device/index.js";

export * from "../../dist/device/index.js";

export function serve(definition, makeTransport, handlers, options) {
  const app = { server: undefined, api: undefined };
  expose("serve", () => {
    app.server = realServe(definition, makeTransport(), handlers, options);
    app.api = app.server.api;
  });
  return app;
}
