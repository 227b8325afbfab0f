; Installs for one user, without administrator rights. windows.py defines VERSION, FROZEN, ICON, SETUP and COMPRESSOR.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor ${COMPRESSOR}
Name "Epilever"
OutFile "${SETUP}"

!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Epilever"
!define TYPE "Software\Classes\Epilever.Scenario"
!define WINDOW "$INSTDIR\epilever-window.exe"
InstallDir "$LOCALAPPDATA\Programs\Epilever"
InstallDirRegKey HKCU "${UNINSTALL}" "InstallLocation"

!include MUI2.nsh
!include FileFunc.nsh
!include LogicLib.nsh
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"
!insertmacro MUI_LANGUAGE "Spanish"

LangString Running ${LANG_ENGLISH} "Epilever is running. Close it, and try again."
LangString Running ${LANG_SPANISH} "Epilever está abierto. Ciérrelo y vuelva a intentarlo."
LangString Scenario ${LANG_ENGLISH} "Epilever scenario"
LangString Scenario ${LANG_SPANISH} "Escenario de Epilever"

; Windows lets nobody write to a program that is running.
!macro WaitUntilClosed program
  ${DoWhile} ${FileExists} "${program}"
    ClearErrors
    FileOpen $0 "${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(Running)" /SD IDCANCEL IDCANCEL`
      Abort
    ${EndIf}
  ${Loop}
!macroend

; Only what an installer put there: the folder may hold someone's own files too.
!macro RemoveProgram
  !insertmacro WaitUntilClosed "${WINDOW}"
  !insertmacro WaitUntilClosed "$INSTDIR\epilever.exe"
  ${If} ${FileExists} "$INSTDIR\_internal\epilever\*.*"
    RMDir /r "$INSTDIR\_internal"
    Delete "$INSTDIR\LICENSE.txt"
  ${EndIf}
  Delete "${WINDOW}"
  Delete "$INSTDIR\epilever.exe"
!macroend

!macro RefreshFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro RemoveProgram ; an older version's libraries must not stay beside the new ones
  SetOutPath "$INSTDIR"
  File /r "${FROZEN}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  SetOutPath "$DOCUMENTS" ; where the shortcuts start
  CreateShortcut "$SMPROGRAMS\Epilever.lnk" "${WINDOW}"
  CreateShortcut "$SMPROGRAMS\Epilever terminal.lnk" "$SYSDIR\cmd.exe" '/k set "PATH=$INSTDIR;%PATH%" && epilever --help'

  WriteRegStr HKCU "Software\Classes\.epilever" "" "Epilever.Scenario"
  WriteRegStr HKCU "${TYPE}" "" "$(Scenario)"
  WriteRegStr HKCU "${TYPE}\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "${TYPE}\shell\open\command" "" '"${WINDOW}" "%1"'
  !insertmacro RefreshFileTypes

  WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "Epilever"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "${WINDOW},0"
  WriteRegStr HKCU "${UNINSTALL}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL}" "NoRepair" 1
  ${GetSize} "$INSTDIR\_internal" "/S=0K" $0 $1 $2
  WriteRegDWORD HKCU "${UNINSTALL}" "EstimatedSize" $0
SectionEnd

; Scenarios, settings and recovered work stay.
Section "Uninstall"
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Epilever.lnk"
  Delete "$SMPROGRAMS\Epilever terminal.lnk"
  DeleteRegKey HKCU "Software\Classes\.epilever"
  DeleteRegKey HKCU "${TYPE}"
  DeleteRegKey HKCU "${UNINSTALL}"
  !insertmacro RefreshFileTypes
SectionEnd
