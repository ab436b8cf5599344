// Calls SayHello over plain HTTP/2. A gRPC client would cost more than the servers that it measures.
import { connect } from "node:http2";

export const PATH = "/greeter.v1.Greeter/SayHello";

const NAME = "Ada Lovelace";
/** gRPC's prefix, then field 1. */
const REQUEST = Buffer.from([0, 0, 0, 0, NAME.length + 2, 0x0a, NAME.length, ...Buffer.from(NAME)]);

export class Load {
  constructor(port, deviceNames, concurrency) {
    this.session = connect(`http://127.0.0.1:${port}`);
    this.callers = Array.from({ length: concurrency }, (_, at) => ({
      ":method": "POST",
      ":path": PATH,
      "content-type": "application/grpc",
      te: "trailers",
      "wwx-device": deviceNames[at % deviceNames.length],
    }));
  }

  /** Resolves to the milliseconds that each call took. */
  async run(count) {
    const latencies = [];
    let begun = 0;
    const keepCalling = async (headers) => {
      while (begun++ < count) {
        const startedAt = performance.now();
        await this.call(headers);
        latencies.push(performance.now() - startedAt);
      }
    };
    await Promise.all(this.callers.map(keepCalling));
    return latencies;
  }

  call(headers) {
    return new Promise((resolve, reject) => {
      let body = "";
      let ending;
      const stream = this.session.request(headers);
      stream.on("response", (first) => (ending = first));
      stream.on("trailers", (last) => (ending = last));
      stream.on("data", (chunk) => (body += chunk.latin1Slice()));
      stream.on("error", reject);
      stream.on("end", () => {
        if (ending?.["grpc-status"] === "0" && body.includes(NAME)) resolve();
        else reject(new Error(`a call failed: ${JSON.stringify(ending)}`));
      });
      stream.end(REQUEST);
    });
  }

  close() {
    this.session.close();
  }
}
