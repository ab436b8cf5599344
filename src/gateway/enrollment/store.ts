/** The gateway's enrollment with a manager, if it has one. */
import { EventEmitter } from "node:events";
import type { State } from "../state.js";

export const ENROLLMENT_FILE = "enrollment.json";
const VERSION = 1;

export interface Enrollment {
  targetName: string;
  targetAddress: string;
  managerName: string;
  managerAddress: string;
  /** In PEM, the leaf first. */
  certificate: string;
  /** In PEM. */
  rootCas: string;
}

export class EnrollmentStore extends EventEmitter<{ change: [] }> {
  #current: Enrollment | undefined;

  constructor(private readonly state: State) {
    super();
    this.setMaxListeners(0);
    this.#current = state.read<{ enrollment: Enrollment }>(ENROLLMENT_FILE, VERSION)?.enrollment;
  }

  get current(): Enrollment | undefined {
    return this.#current;
  }

  /** One file holds all of it, so that it changes in one step. */
  set(enrollment: Enrollment | undefined): void {
    if (enrollment) this.state.write(ENROLLMENT_FILE, VERSION, { enrollment });
    else this.state.remove(ENROLLMENT_FILE);
    this.#current = enrollment;
    this.emit("change");
  }
}
