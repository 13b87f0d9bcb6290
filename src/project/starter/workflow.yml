# Checks the grammar on each pull request.
# Set the repository variable PARSEWRIGHT_GIT to the URL that you install Parsewright from.
name: Grammar
on: [push, pull_request]
permissions:
  contents: read
jobs:
  grammar:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Install Parsewright
        env:
          SOURCE: ${{ vars.PARSEWRIGHT_GIT }}
        run: cargo install --locked --git "${SOURCE:?set the repository variable PARSEWRIGHT_GIT}" parsewright
      - run: parsewright check --format github
      - run: parsewright eval --format github --report markdown="$GITHUB_STEP_SUMMARY"
