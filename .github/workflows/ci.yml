name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    container:
      image: debian:12
      # Docker's default profile blocks io_uring, and the tests of filesystems need loop devices.
      options: --privileged --volume /dev:/dev
    steps:
      - name: Install git, so that the checkout is a repository
        run: |
          apt-get update && apt-get install -y --no-install-recommends git ca-certificates
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
          fetch-depth: 0
      - run: .ci/run
        env:
          TIDY_BASE: ${{ github.event.pull_request.base.sha }}
      # The report of all results, contributed ones too, which .ci/run has built.
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/site

  pages:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
