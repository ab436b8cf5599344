/** The addresses that work in a browser. The first that matches is taken. */
import type { Scheme } from "./scheme.js";

export const schemes: Scheme[] = [];
