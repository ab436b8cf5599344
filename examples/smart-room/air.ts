// A model of the room's air, so that the example needs no sensor.
import type { Reading } from "wireweaver-xs/traits/smart-core/air-quality-sensor";

const FRESH_PPM = 450;
const STALE_PPM = 1400;

let carbonDioxide = 800;

/** The air grows stale, unless the fan runs. */
export function measureAir(reading: Partial<Reading>, isVentilated: boolean): void {
  carbonDioxide += ((isVentilated ? FRESH_PPM : STALE_PPM) - carbonDioxide) / 100;
  reading.carbonDioxideLevel = Math.round(carbonDioxide);
  reading.airPressure = 1013;
  reading.comfortable = carbonDioxide < 1000;
}
