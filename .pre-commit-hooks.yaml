# Both hooks work on the project in parsewright.toml, since an included file is no grammar by itself.
- id: parsewright-check
  name: Check the grammar
  entry: parsewright check
  language: rust
  files: '\.(cfg|pcfg)$|(^|/)parsewright\.toml$'
  pass_filenames: false
- id: parsewright-eval
  name: Evaluate the grammar against its baseline
  entry: parsewright eval
  language: rust
  always_run: true
  pass_filenames: false
