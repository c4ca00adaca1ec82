import js from "@eslint/js";
import globals from "globals";

export default [
  // Older than this check; for tsc it has @ts-nocheck.
  { ignores: ["internal/serve/page/shape.js"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "no-eval": "error", "no-var": "error", "prefer-const": "error" },
  },
];
