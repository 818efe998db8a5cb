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
          # The container's glibc, 2.35, is the oldest that the package runs on.
          - { name: linux-x86_64, runner: ubuntu-24.04, container: "ubuntu:22.04", pluginval: Linux }
          # pluginval has no release for ARM Linux.
          - { name: linux-aarch64, runner: ubuntu-24.04-arm, container: "ubuntu:22.04" }
          - name: macos-universal
            runner: macos-latest
            pluginval: macOS
            options: --target universal-apple-darwin
          - { name: windows-x86_64, runner: windows-latest, pluginval: Windows }
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    timeout-minutes: 120
    env:
      # Windows users then need no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -Ctarget-feature=+crt-static
    steps:
      - name: Furnish the container
        if: matrix.container
        env:
          DEBIAN_FRONTEND: noninteractive
        run: |
          apt-get update
          apt-get install --yes build-essential curl git pkg-config python3-pip unzip libasound2-dev libjack-jackd2-dev \
            xvfb libgl1-mesa-dri libx11-xcb1 libxcursor1 libxkbcommon-x11-0 libfreetype6 libfontconfig1
          curl --proto '=https' --fail --silent --show-error https://sh.rustup.rs | sh -s -- -y --profile minimal
          echo "$HOME/.cargo/bin" >>"$GITHUB_PATH"
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: grep -qx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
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
        run: |
          cd "$RUNNER_TEMP"
          curl --fail --location --remote-name \
            'https://github.com/Tracktion/pluginval/releases/download/v1.0.4/pluginval_${{ matrix.pluginval }}.zip'
          unzip -q pluginval_*.zip -d pluginval
          chmod -R +x pluginval
          printf '%s\n' "$RUNNER_TEMP/pluginval" "$RUNNER_TEMP/pluginval/pluginval.app/Contents/MacOS" >>"$GITHUB_PATH"
      - name: Build Steinberg's validator
        if: runner.os == 'Linux'
        run: |
          cd "$RUNNER_TEMP"
          git clone --depth 1 --branch v3.8.0_build_66 https://github.com/steinbergmedia/vst3sdk
          git -C vst3sdk submodule update --init base cmake pluginterfaces public.sdk
          pip install 'cmake>=3.25,<4'
          cmake -S vst3sdk -B vst3sdk/build -DCMAKE_BUILD_TYPE=Release -DSMTG_ENABLE_VSTGUI_SUPPORT=OFF \
            -DSMTG_ENABLE_VST3_PLUGIN_EXAMPLES=OFF -DSMTG_ENABLE_VST3_HOSTING_EXAMPLES=OFF
          cmake --build vst3sdk/build --target validator --parallel 4
          echo "$RUNNER_TEMP/vst3sdk/build/bin/Release" >>"$GITHUB_PATH"

      - name: Test
        run: cargo test --locked --features standalone --no-fail-fast
      - name: Package
        run: |
          cargo xtask dist ${{ matrix.options }}
          echo "PACKAGE=$(echo target/dist/descant-*-${{ matrix.name }})" >>"$GITHUB_ENV"
      - name: Test the bundle in a host
        run: DESCANT_CLAP=$GITHUB_WORKSPACE/$PACKAGE/Descant.clap cargo test --locked --features standalone --test clap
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
