; The per-user installer. windows.py defines VERSION, FOLDER, OUT, SIZE_KB and COMPRESSOR.
Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor ${COMPRESSOR}
Name "Driftcurve"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\Driftcurve"
BrandingText "Driftcurve ${VERSION}"

!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Driftcurve"
!define CLASS "Software\Classes\Driftcurve.Project"
!define SUFFIX "Software\Classes\.driftcurve"
InstallDirRegKey HKCU "${UNINSTALL}" "InstallLocation"

!include MUI2.nsh
!include LogicLib.nsh
!define MUI_ICON "${FOLDER}/driftcurve.ico"
!define MUI_UNICON "${FOLDER}/driftcurve.ico"
!insertmacro MUI_PAGE_LICENSE "${FOLDER}/LICENSE.txt"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Refuse TEXT
  MessageBox MB_ICONSTOP "${TEXT}" /SD IDOK
  SetErrorLevel 2
  Abort
!macroend

; Only what an installer put there goes, since the folder may hold a user's projects.
!macro RemoveProgram
  ${If} ${FileExists} "$INSTDIR\python\python311.dll"
    ClearErrors
    FileOpen $0 "$INSTDIR\python\python311.dll" a
    ${If} ${Errors}
      !insertmacro Refuse "Driftcurve is running. Close it, and try again."
    ${EndIf}
    FileClose $0
  ${EndIf}
  RMDir /r "$INSTDIR\python"
  RMDir /r "$INSTDIR\packages"
  RMDir /r "$INSTDIR\licences"
  Delete "$INSTDIR\start.py"
  Delete "$INSTDIR\warm_up.py"
  Delete "$INSTDIR\driftcurve.cmd"
  Delete "$INSTDIR\driftcurve.ico"
  Delete "$INSTDIR\LICENSE.txt"
!macroend

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  ${If} ${FileExists} "$INSTDIR\driftcurve.ico"
    !insertmacro RemoveProgram
  ${ElseIf} ${FileExists} "$INSTDIR\python\*.*"
  ${OrIf} ${FileExists} "$INSTDIR\packages\*.*"
  ${OrIf} ${FileExists} "$INSTDIR\licences\*.*"
  ${OrIf} ${FileExists} "$INSTDIR\LICENSE.txt"
  ${OrIf} ${FileExists} "$INSTDIR\start.py"
    !insertmacro Refuse "$INSTDIR holds another program's files. Choose another folder."
  ${EndIf}
  SetOutPath "$INSTDIR"
  File /r "${FOLDER}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  SetOutPath "$DOCUMENTS" ; the shortcuts' working folder
  CreateShortcut "$SMPROGRAMS\Driftcurve.lnk" "$INSTDIR\python\pythonw.exe" '-I "$INSTDIR\start.py"' "$INSTDIR\driftcurve.ico"
  CreateShortcut "$SMPROGRAMS\Driftcurve self-test.lnk" "$SYSDIR\cmd.exe" '/k ""$INSTDIR\driftcurve.cmd" selftest"' "$INSTDIR\driftcurve.ico"

  WriteRegStr HKCU "${SUFFIX}" "" "Driftcurve.Project"
  WriteRegStr HKCU "${CLASS}" "" "Driftcurve project"
  WriteRegStr HKCU "${CLASS}\DefaultIcon" "" "$INSTDIR\driftcurve.ico"
  WriteRegStr HKCU "${CLASS}\shell\open\command" "" '"$INSTDIR\python\pythonw.exe" -I "$INSTDIR\start.py" "%1"'
  !insertmacro TellExplorer

  WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "Driftcurve"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "$INSTDIR\driftcurve.ico"
  WriteRegStr HKCU "${UNINSTALL}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL}" "EstimatedSize" ${SIZE_KB}
  WriteRegDWORD HKCU "${UNINSTALL}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL}" "NoRepair" 1

  ; For this processor, into the user's cache. If it fails, the first run does it.
  DetailPrint "Compiling for this computer. This can take a minute."
  SetDetailsPrint none
  ExecWait '"$INSTDIR\python\pythonw.exe" -I "$INSTDIR\warm_up.py"' $0
  SetDetailsPrint both
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Driftcurve.lnk"
  Delete "$SMPROGRAMS\Driftcurve self-test.lnk"
  DeleteRegKey HKCU "${SUFFIX}"
  DeleteRegKey HKCU "${CLASS}"
  DeleteRegKey HKCU "${UNINSTALL}"
  !insertmacro TellExplorer
SectionEnd
