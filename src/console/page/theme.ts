import { select } from "./dom.js";

const THEMES = ["Auto", "Light", "Dark"];
const STORAGE_KEY = "wwx-console.1.theme";

/** A browser that is set to keep nothing throws at the mention of its storage. */
function storage(): Storage | undefined {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}

export function themeSelect(): HTMLSelectElement {
  const stored = THEMES.indexOf(storage()?.getItem(STORAGE_KEY) ?? "");
  const element = select("Theme", THEMES, Math.max(stored, 0));
  const apply = (): void => {
    document.documentElement.dataset.theme = THEMES[element.selectedIndex].toLowerCase();
  };
  element.onchange = () => {
    apply();
    storage()?.setItem(STORAGE_KEY, THEMES[element.selectedIndex]);
  };
  apply();
  return element;
}

/** Plots are painted, and so must be told. */
export function onThemeChange(repaint: () => void, signal: AbortSignal): void {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint, { signal });
  const observer = new MutationObserver(repaint);
  observer.observe(document.documentElement, { attributeFilter: ["data-theme"] });
  signal.addEventListener("abort", () => observer.disconnect());
}
