import js from "@eslint/js";

export default [
  { ignores: ["target/", ".venv/"] },
  js.configs.recommended,
  // tsc finds undefined names, and knows both the browser's and those that the scripts share.
  { rules: { "no-undef": "off", eqeqeq: "error", "prefer-const": "error", "max-len": ["error", 120] } },
  // These are joined into one script, so a name at the top of one may be used by another.
  {
    files: ["src/**/*.js"],
    languageOptions: { sourceType: "script" },
    rules: { "no-unused-vars": ["error", { vars: "local" }] },
  },
];
