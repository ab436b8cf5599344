import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** Each layer may import only from the layers before it. */
const LAYERS = [
  "codec",
  "protocol",
  "link",
  "device",
  "traits",
  "schema",
  "compiler",
  "client",
  "testing",
  "sim",
  "moddable",
  "fleet",
  "gateway",
  "console",
  "cli",
];
const DEVICE_LAYERS = LAYERS.slice(0, LAYERS.indexOf("schema"));

function importRules(layer, index) {
  const later = LAYERS.slice(index + 1);
  const patterns = [];
  if (later.length > 0) {
    patterns.push({
      regex: `^(\\.\\./)+(${later.join("|")})/`,
      message: `src/${layer} may import only from the layers before it.`,
    });
  }
  if (DEVICE_LAYERS.includes(layer)) {
    patterns.push({
      regex: "^(?!\\.|#|embedded:|timer$|time$|wireweaver-xs/)",
      message: "Code that runs on the device has no dependencies and never imports Node.",
    });
  }
  return {
    files: [`src/${layer}/**/*.ts`],
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
}

export default typescript.config(
  { ignores: ["dist", "**/generated", "**/build", "test/**/fixtures"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser, trace: "readonly" } },
    rules: {
      eqeqeq: "error",
      // Device code keeps its constants in const enums, which cost neither RAM nor a look-up.
      "@typescript-eslint/no-duplicate-enum-values": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
  {
    files: ["src/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  ...LAYERS.map(importRules),
);
