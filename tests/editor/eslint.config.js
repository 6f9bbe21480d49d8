import js from "@eslint/js";

export default [
    js.configs.recommended,
    // The type checker finds undefined names in the source, and running finds them in the tests.
    { rules: { "no-undef": "off" } },
    { files: ["editor/**"], languageOptions: { sourceType: "commonjs" } },
    // The page's scripts are joined into one, so each uses the top-level names of the others.
    {
        files: ["cli/**"],
        languageOptions: { sourceType: "script" },
        rules: { "no-unused-vars": ["error", { vars: "local" }] },
    },
];
