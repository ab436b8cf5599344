// npm start: builds what is missing, and shows examples/rig at work.
import { installAndBuild } from "./prepare.js";

installAndBuild();
await import("./tour.js");
