// Light or dark. The page follows the system until the reader chooses, and the browser keeps that choice.

const THEME_KEY = "devs-viewer-theme";

/** Returns the function that switches. @param {() => void} onChange */
export function connectTheme(onChange) {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  system.addEventListener("change", onChange);
  /** @param {(storage: Storage) => void} use */
  const withStorage = (use) => {
    try {
      use(localStorage);
    } catch {
      // A sandboxed frame has no storage, so there the choice lasts until a reload.
    }
  };
  withStorage((storage) => {
    const kept = storage.getItem(THEME_KEY);
    if (kept) dataset.theme = kept;
  });
  return () => {
    const isDark = dataset.theme ? dataset.theme === "dark" : system.matches;
    const theme = isDark ? "light" : "dark";
    dataset.theme = theme;
    withStorage((storage) => storage.setItem(THEME_KEY, theme));
    onChange();
  };
}
