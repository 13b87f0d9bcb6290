# Both hooks work on the project in parsewright.toml, since an included file is no grammar by itself.
# They build the `rev` that a repository pins, with its locked dependencies.
- id: parsewright-check
  name: Check the grammar
  entry: parsewright check
  language: python
  files: '(?i)\.([fp]?cfg|gr|gram|grammar|e?bnf|txt|[ct]sv)$|(^|/)parsewright\.toml$'
  pass_filenames: false
- id: parsewright-eval
  name: Evaluate the grammar against its baseline
  entry: parsewright eval
  language: python
  always_run: true
  pass_filenames: false
