import typescript from "typescript-eslint";

export default [{ ignores: ["dist", "generated"] }, ...typescript.configs.strict];
