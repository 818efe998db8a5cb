name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # Old systems, so that the plugin loads on those that are newer.
          - { name: linux-x86_64, runner: ubuntu-22.04, pluginval: Linux }
          # pluginval has no release for ARM Linux.
          - { name: linux-aarch64, runner: ubuntu-22.04-arm }
          - name: macos-universal
            runner: macos-latest
            pluginval: macOS
            options: --target universal-apple-darwin
          - { name: windows-x86_64, runner: windows-latest, pluginval: Windows }
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 120
    env:
      # Windows users then need no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -Ctarget-feature=+crt-static
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: grep -qx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install --yes libasound2-dev libjack-jackd2-dev xvfb libgl1-mesa-dri \
            libx11-xcb1 libxcursor1 libxkbcommon-x11-0 libfreetype6 libfontconfig1
      - if: runner.os == 'macOS'
        run: rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - if: runner.os == 'Windows'
        run: |
          choco install --yes --no-progress nsis
          printf '%s\n' 'C:\Program Files (x86)\NSIS' >>"$GITHUB_PATH"

      - name: Install clap-validator
        run: cargo install --locked --git https://github.com/free-audio/clap-validator --tag 0.4.1 clap-validator
      - name: Install pluginval
        if: matrix.pluginval
        working-directory: ${{ runner.temp }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh release download v1.0.4 --repo Tracktion/pluginval --pattern 'pluginval_${{ matrix.pluginval }}.zip'
          unzip -q pluginval_*.zip -d pluginval
          chmod -R +x pluginval
          printf '%s\n' "$RUNNER_TEMP/pluginval" "$RUNNER_TEMP/pluginval/pluginval.app/Contents/MacOS" >>"$GITHUB_PATH"

      - name: Test
        run: cargo test --locked --features standalone --no-fail-fast
      - name: Package
        run: |
          cargo xtask dist ${{ matrix.options }}
          echo "PACKAGE=$(echo target/dist/descant-*-${{ matrix.name }})" >>"$GITHUB_ENV"
      - name: Test the bundle in a host
        run: cargo test --locked --features standalone --test clap
        env:
          DESCANT_CLAP: ${{ github.workspace }}/${{ env.PACKAGE }}/Descant.clap
      - name: Validate
        if: runner.os == 'Linux'
        run: xvfb-run --auto-servernum cargo xtask validate "$PACKAGE"
      - name: Validate without the window, since these runners have no OpenGL for it
        if: runner.os != 'Linux'
        run: SKIP_GUI_TESTS=1 cargo xtask validate "$PACKAGE"
      - name: Install and uninstall
        if: runner.os == 'Windows'
        env:
          # Git's shell would take `/S` for a path.
          MSYS_NO_PATHCONV: 1
        run: |
          "$PACKAGE-setup.exe" /S
          programs='/c/Program Files'
          "$programs/Descant/descant.exe" presets
          cmp "$PACKAGE/Descant.clap" "$programs/Common Files/CLAP/Descant.clap"
          diff --recursive "$PACKAGE/Descant.vst3" "$programs/Common Files/VST3/Descant.vst3"
          "$programs/Descant/Uninstall.exe" /S
          # The uninstaller goes on in a copy of itself.
          for _ in $(seq 60); do [ ! -e "$programs/Descant" ] || sleep 1; done
          for left in Descant 'Common Files/CLAP/Descant.clap' 'Common Files/VST3/Descant.vst3'; do
            [ ! -e "$programs/$left" ]
          done

      - uses: actions/upload-artifact@v4
        with:
          name: descant-${{ matrix.name }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
            target/dist/*-setup.exe
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: package
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum descant-* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes descant-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
