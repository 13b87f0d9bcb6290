# Checks the grammar on each pull request, with the version of Parsewright that made its baseline.
# Set the repository variable PARSEWRIGHT_WHEELS to a folder or a URL that holds that version's wheel for Linux.
name: Grammar
on: [push, pull_request]
permissions:
  contents: read
jobs:
  grammar:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install Parsewright
        env:
          WHEELS: ${{ vars.PARSEWRIGHT_WHEELS }}
        run: pip install --no-index --find-links "${WHEELS:?set the repository variable PARSEWRIGHT_WHEELS}" parsewright==VERSION
      - run: parsewright check --format github
      - run: parsewright eval --format github --report markdown="$GITHUB_STEP_SUMMARY"
