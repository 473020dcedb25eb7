name: nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency: nightly

jobs:
  campaign:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    env:
      STATE: |
        results/runs/nightly/runs
        results/runs/nightly/known
        results/runs/nightly/fuzz/corpus
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - uses: actions/cache/restore@v6
        with:
          path: ${{ env.STATE }}
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: nightly-
      - run: scripts/nightly 3600
      # A night with a finding has still grown the corpus.
      - if: always()
        uses: actions/cache/save@v6
        with:
          path: ${{ env.STATE }}
          key: nightly-${{ github.run_id }}-${{ github.run_attempt }}
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: nightly
          path: |
            results/runs/nightly/nights
            results/runs/nightly/fuzz/artifacts
