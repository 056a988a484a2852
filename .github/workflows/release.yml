name: Release
on:
  push:
    tags: ['v*']
permissions:
  contents: read
env:
  # The Node inside the executables. packaging/base-node.ts says which versions will do.
  EMBEDDED_NODE: 22.22.2

jobs:
  build:
    strategy:
      matrix:
        include:
          - os: ubuntu-latest
            systems: linux-x64 linux-arm64 win-x64
            native: getrnd-linux-x64
          - os: macos-latest
            systems: darwin-arm64 darwin-x64
            native: getrnd-macos-arm64
    runs-on: ${{ matrix.os }}
    env:
      SYSTEMS: ${{ matrix.systems }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Check that the tag is the package's version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - run: npm ci
      - run: npm test
      - name: Download Node's own binaries
        shell: bash
        run: |
          mkdir "$RUNNER_TEMP/nodes" && cd "$RUNNER_TEMP/nodes"
          site="https://nodejs.org/dist/v$EMBEDDED_NODE"
          curl -fsSO "$site/SHASUMS256.txt"
          for system in $SYSTEMS; do
            archive="node-v$EMBEDDED_NODE-$system.tar.gz"
            if [ "$system" = win-x64 ]; then archive="${archive%.tar.gz}.zip"; fi
            curl -fsSO "$site/$archive"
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
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: release/getrnd*

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum getrnd* > SHA256SUMS
      - name: Make a draft, for a person to publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --verify-tag --generate-notes getrnd* SHA256SUMS
