import { buildLibrary } from "../dist/moddable/build-library.js";

await buildLibrary();
