import { data, report } from "wireweaver-xs/sim";
import { runTrials } from "./trials.js";

for (const trial of data) report(runTrials([trial])[0]);
