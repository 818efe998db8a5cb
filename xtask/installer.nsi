; The Windows installer. `cargo xtask dist` defines VERSION, PACKAGE, REMOVE_MANUAL and OUTPUT.

; A 64-bit installer where this NSIS can make one: it also runs where there is no 32-bit support.
!if /FileExists "${NSISDIR}\Stubs\zlib-amd64-unicode"
    Target amd64-unicode
!else
    Unicode true
!endif
Name "Descant"
Icon "${PACKAGE}/Descant.ico"
UninstallIcon "${PACKAGE}/Descant.ico"
OutFile "${OUTPUT}"
InstallDir "$PROGRAMFILES64\Descant"
RequestExecutionLevel admin
ManifestDPIAware true
BrandingText "Descant ${VERSION}"

!include LogicLib.nsh

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Descant"
!define CLAP "$COMMONFILES64\CLAP"
!define VST3 "$COMMONFILES64\VST3"

InstallDirRegKey HKLM "${LISTING}" "InstallLocation"

Page components
Page directory
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

Section "Descant Live, the command line and the manual"
    SectionIn RO
    SetShellVarContext all
    SetOutPath "$INSTDIR"
    File "${PACKAGE}\Descant Live.exe" "${PACKAGE}\descant.exe" "${PACKAGE}\Descant.ico" "${PACKAGE}\README.md"
    File "${PACKAGE}\LICENSE-APACHE" "${PACKAGE}\LICENSE-MIT" "${PACKAGE}\THIRD-PARTY-LICENSES.txt"
    CreateShortcut "$SMPROGRAMS\Descant.lnk" "$INSTDIR\Descant Live.exe" "" "$INSTDIR\Descant.ico"
    WriteUninstaller "$INSTDIR\Uninstall.exe"
    SetOutPath "$INSTDIR\docs"
    File /r "${PACKAGE}\docs\*"

    WriteRegStr HKLM "${LISTING}" "DisplayName" "Descant"
    WriteRegStr HKLM "${LISTING}" "DisplayIcon" "$INSTDIR\Descant.ico"
    WriteRegStr HKLM "${LISTING}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKLM "${LISTING}" "Publisher" "Descant"
    WriteRegStr HKLM "${LISTING}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKLM "${LISTING}" "UninstallString" '"$INSTDIR\Uninstall.exe"'
    WriteRegDWORD HKLM "${LISTING}" "NoModify" 1
    WriteRegDWORD HKLM "${LISTING}" "NoRepair" 1
SectionEnd

Section "VST3 plugin"
    SetOutPath "${VST3}\Descant.vst3"
    File /r "${PACKAGE}\Descant.vst3\*"
SectionEnd

Section "CLAP plugin"
    SetOutPath "${CLAP}"
    File "${PACKAGE}\Descant.clap"
SectionEnd

; The user's presets, recordings and settings are elsewhere, and stay.
Section "Uninstall"
    SetShellVarContext all
    ClearErrors
    Delete "${CLAP}\Descant.clap"
    Delete "$INSTDIR\Descant Live.exe"
    Delete "$INSTDIR\descant.exe"
    ${If} ${FileExists} "${VST3}\Descant.vst3\*.*"
        RMDir /r "${VST3}\Descant.vst3"
    ${EndIf}
    ${If} ${Errors}
        Abort "Descant is in use. Close it and your DAW, then uninstall again."
    ${EndIf}

    !include "${REMOVE_MANUAL}"
    Delete "$INSTDIR\Descant.ico"
    Delete "$INSTDIR\README.md"
    Delete "$INSTDIR\LICENSE-APACHE"
    Delete "$INSTDIR\LICENSE-MIT"
    Delete "$INSTDIR\THIRD-PARTY-LICENSES.txt"
    Delete "$INSTDIR\Uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Descant.lnk"
    DeleteRegKey HKLM "${LISTING}"
SectionEnd
