' Starts the program. Shell returns at once and involves no command interpreter, so Excel stays usable.
' tool/mgsizer/excel/request.py reads what is sent from here.
Option Explicit
Option Private Module

' Hands over a copy of what is on screen: the workbook's own file may be locked, out of date or behind a URL.
Public Sub MgsizerStartOnWorkbook(ByVal action As String, ByVal arguments As String)
    Dim snapshot As String
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a mgsizer workbook first. If it is in Protected View, click Enable Editing.", vbInformation, "mgsizer"
        Exit Sub
    End If
    On Error GoTo Failed
    snapshot = Environ("TEMP") & Application.PathSeparator & "mgsizer-snapshot-" & CStr(WindowHandle()) & "-" & CStr(CLng(Timer * 100))
    If LCase(Right(ActiveWorkbook.Name, 5)) = ".xlsm" Then snapshot = snapshot & ".xlsm" Else snapshot = snapshot & ".xlsx"
    ActiveWorkbook.SaveCopyAs snapshot
    arguments = arguments & MgsizerArgument("book", ActiveWorkbook.FullName) & MgsizerArgument("snapshot", snapshot)
    MgsizerStart action, arguments, vbMinimizedNoFocus
    Exit Sub
Failed:
    MsgBox "Excel could not save a temporary copy of the workbook: " & Err.Description, vbExclamation, "mgsizer"
End Sub

Public Sub MgsizerStart(ByVal action As String, ByVal arguments As String, ByVal windowStyle As Integer)
    Dim program As String, commandLine As String
    ' "mgsizer addin install" fills these two cells. Without it, the program is the one beside the add-in.
    program = ThisWorkbook.Worksheets(1).Range("A1").Value
    If Len(program) = 0 Then program = ThisWorkbook.path & Application.PathSeparator & "mgsizer.exe"
    commandLine = """" & program & """ " & ThisWorkbook.Worksheets(1).Range("A2").Value
    On Error GoTo Failed
    Shell commandLine & " excel " & action & " --window=" & CStr(WindowHandle()) & arguments, windowStyle
    Exit Sub
Failed:
    MsgBox "Could not start " & program & ": " & Err.Description & vbCrLf & vbCrLf & _
        "If it has moved, run ""mgsizer addin install"" again. If your company does not let Office start programs, " & _
        "save the workbook and drop it on mgsizer.exe.", vbExclamation, "mgsizer"
End Sub

' All but ASCII letters and digits become _ and four hex digits, so no name can act as syntax or depend on a code page.
Public Function MgsizerArgument(ByVal key As String, ByVal value As String) As String
    Dim position As Long, code As Long, encoded As String
    For position = 1 To Len(value)
        code = AscW(Mid(value, position, 1))
        If code < 0 Then code = code + 65536
        If (code >= 48 And code <= 57) Or (code >= 65 And code <= 90) Or (code >= 97 And code <= 122) Then
            encoded = encoded & Chr(code)
        Else
            encoded = encoded & "_" & Right("000" & Hex(code), 4)
        End If
    Next position
    MgsizerArgument = " --" & key & "=" & encoded
End Function

' Tells the program which Excel process called it; 0 where there is no such handle.
Private Function WindowHandle() As Long
    On Error Resume Next
    WindowHandle = Application.Hwnd
End Function
