name: Release
on:
  push:
    tags: ['v*']
permissions:
  contents: read
env:
  # The executables get the newest Node of this line. packaging/base-node.ts accepts no other.
  NODE_SITE: https://nodejs.org/dist/latest-v24.x

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-latest
            systems: linux-x64 linux-arm64 win-x64
            native: getrnd-linux-x64
          - os: macos-latest
            systems: darwin-arm64
            native: getrnd-macos-arm64
    runs-on: ${{ matrix.os }}
    # The macOS build is untried, and must not hold up the others. Each job uploads only what it has run.
    continue-on-error: ${{ startsWith(matrix.os, 'macos') }}
    timeout-minutes: 60
    env:
      SYSTEMS: ${{ matrix.systems }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - name: Check that the tag is the package's version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - run: npm ci
      - run: npm test
      - name: Download Node's own binaries
        shell: bash
        run: |
          mkdir "$RUNNER_TEMP/nodes" && cd "$RUNNER_TEMP/nodes"
          curl -fsSO "$NODE_SITE/SHASUMS256.txt"
          version=$(grep -m 1 -oE 'node-v[0-9]+[.][0-9]+[.][0-9]+' SHASUMS256.txt)
          for system in $SYSTEMS; do
            archive="$version-$system.tar.gz"
            if [ "$system" = win-x64 ]; then archive="${archive%.tar.gz}.zip"; fi
            curl -fsSO "$NODE_SITE/$archive"
            grep " $archive\$" SHASUMS256.txt | shasum -a 256 --check
            if [ "$system" = win-x64 ]; then unzip -q "$archive"; else tar -xzf "$archive"; fi
          done
      - name: Build
        run: echo "$SYSTEMS" | xargs npm run package -- --nodes "$RUNNER_TEMP/nodes"
      - name: Try the executable
        run: |
          release/${{ matrix.native }} download -d emulator -n 10MB --resume -o file.bin
          release/${{ matrix.native }} test file.bin
          release/${{ matrix.native }} list
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          path: release/getrnd*

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - run: sha256sum getrnd* > SHA256SUMS
      - name: Make a draft, for a person to publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --verify-tag --generate-notes getrnd* SHA256SUMS
