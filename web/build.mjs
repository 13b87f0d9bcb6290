// Bundles the workbench page into dist/ with esbuild.
import { build } from "esbuild";

await build({
  entryPoints: { index: "src/index.html", page: "src/main.ts" },
  loader: { ".html": "copy" },
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
});
