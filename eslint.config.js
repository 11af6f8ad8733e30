import js from "@eslint/js";

export default [
  { ignores: ["**/target/"] },
  js.configs.recommended,
  // tsc finds undefined names, and knows the globals of browsers and of Node.js.
  { rules: { "no-undef": "off", eqeqeq: "error", "prefer-const": "error" } },
  // The page's files are joined into one classic script.
  { files: ["src/**/*.js"], languageOptions: { sourceType: "script" } },
];
