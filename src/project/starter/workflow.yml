# Checks the grammar on each push and pull request, with the version of Parsewright that made its baseline.
name: Grammar
on: [push, pull_request]
permissions:
  contents: read
jobs:
  grammar:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install Parsewright
        env:
          # A folder of this repository, or a URL, that holds the Linux wheel of this version of Parsewright.
          # It is written here because a pull request from a fork gets no repository variables.
          WHEELS: WHEEL_SOURCE
        run: |
          pip install --no-index --find-links "$WHEELS" parsewright==VERSION || {
            echo "::error::The Linux wheel of Parsewright VERSION is not in $WHEELS. Put it there, or change WHEELS in this workflow."
            exit 1
          }
      - run: parsewright check --format github
        working-directory: PROJECT_FOLDER
      - run: parsewright eval --format github --report markdown="$GITHUB_STEP_SUMMARY"
        working-directory: PROJECT_FOLDER
