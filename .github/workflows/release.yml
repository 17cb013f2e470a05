# Attaches the bundles and their libraries' sources to the release of a tag. Each bundle is built and
# tried on its own processor.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      matrix:
        include:
          - {machine: x86_64, runner: ubuntu-24.04}
          - {machine: aarch64, runner: ubuntu-24.04-arm}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    container:
      image: debian:12
      # Docker's default profile blocks io_uring, and the mounts of tools/rig.
      options: --privileged
    steps:
      - name: Install git, so that the bundle names its commit, and busybox for the trial
        run: |
          apt-get update
          apt-get upgrade -y # the mirrors keep the sources of current versions only
          apt-get install -y --no-install-recommends git ca-certificates busybox-static
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: tools/bundle
      - run: tools/rig tour build/joinbench-*.tar.gz
      - run: tools/packaging/sources build/joinbench-*.tar.gz
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.machine }}
          path: build/joinbench-*.tar*
          if-no-files-found: error

  release:
    needs: bundle
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      - name: Attach the bundles, making the release if the tag has none
        run: |
          sha256sum joinbench-*.tar* >SHA256SUMS
          gh release view -- "$GITHUB_REF_NAME" >/dev/null ||
            gh release create --verify-tag --generate-notes -- "$GITHUB_REF_NAME"
          gh release upload --clobber -- "$GITHUB_REF_NAME" joinbench-*.tar* SHA256SUMS
