# A GitHub Actions workflow that compiles, verifies and gates a shield for each
# problem. Copy it to .github/workflows/; docs/how-to/ci.md explains it.
name: shields

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  PARAPET_SOURCE: .  # the folder that holds parapet's go.mod, such as a submodule

jobs:
  shield:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        include:
          - {name: cart, problem: examples/cart.yaml, min_volume: 70%, max_lost: 1%}
          - {name: pendulum, problem: examples/pendulum.yaml, min_volume: 53%, max_lost: 1%}
          - {name: rover, problem: examples/demo.yaml, min_volume: 65%, max_lost: 2%}
    env:
      NAME: ${{ matrix.name }}
      PROBLEM: ${{ matrix.problem }}
      MIN_VOLUME: ${{ matrix.min_volume }}
      MAX_LOST: ${{ matrix.max_lost }}
      BASE: ${{ github.event.pull_request.base.sha }}  # empty on a push
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0  # the comparison needs the base commit
          submodules: true

      - uses: actions/setup-go@v6
        with:
          go-version-file: ${{ env.PARAPET_SOURCE }}/go.mod
          cache-dependency-path: ${{ env.PARAPET_SOURCE }}/go.sum

      - name: Build parapet
        run: |
          go build -C "$PARAPET_SOURCE" -o "$RUNNER_TEMP/bin/" ./cmd/parapet
          echo "$RUNNER_TEMP/bin" >> "$GITHUB_PATH"

      - name: Compile
        run: |
          mkdir -p build/shields
          parapet compile "$PROBLEM" -o "build/shields/$NAME.shield" --strict --min-volume "$MIN_VOLUME"

      - name: Verify
        run: parapet verify "build/shields/$NAME.shield" --problem "$PROBLEM"

      - name: Attack
        run: parapet simulate "$PROBLEM" "build/shields/$NAME.shield" --policy adversary --runs 200

      - name: Compare with the base commit
        run: |
          [ -n "$BASE" ] || exit 0
          base=$RUNNER_TEMP/base
          git worktree add --quiet --detach "$base" "$BASE"
          if [ ! -e "$base/$PROBLEM" ]; then
            echo "$PROBLEM is new, so there is nothing to compare with"
            exit 0
          fi
          parapet compile "$base/$PROBLEM" -o "$base.shield"
          parapet diff "$base.shield" "build/shields/$NAME.shield" --max-lost "$MAX_LOST"

      - name: Report
        run: parapet report "$PROBLEM" "build/shields/$NAME.shield" -o "build/shields/$NAME.html"

      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.name }}
          path: build/shields
