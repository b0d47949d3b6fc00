Attribute VB_Name = "MssDrawing"
' Carries out the engine's drawing instructions, one line at a time.
Option Explicit
Option Private Module

' The fields of a "style" instruction.
Public Const STYLE_BOLD As Long = 2, STYLE_ITALIC As Long = 3, STYLE_SIZE As Long = 4
Public Const STYLE_INK As Long = 5, STYLE_FILL As Long = 6, STYLE_FORMAT As Long = 7
Public Const STYLE_ALIGN As Long = 8, STYLE_WRAP As Long = 9, STYLE_INDENT As Long = 10

Private mPage As Worksheet
Private mNewSheets As String
Private mChartError As Long

Public Sub StartDrawing()
    mNewSheets = "/"
    mChartError = 0
End Sub

' The number of the error that kept a chart from being drawn, or 0.
Public Function ChartError() As Long
    ChartError = mChartError
End Function

Public Sub Draw(fields As Variant)
    Select Case fields(0)
        Case "claim": Claim Unescaped(fields(1)), fields(2)
        Case "sheet": Set mPage = OwnSheet(Unescaped(fields(1)))
        Case "input": Set mPage = InputSheet(Unescaped(fields(1)))
        Case "values": WriteValues mPage.Range(fields(1)), fields
        Case "formula": mPage.Range(fields(1)).Formula = Unescaped(fields(2))
        Case "link": AddLink mPage.Range(fields(1)), Unescaped(fields(2))
        Case "style"
            If InCalc() Then
                CalcStyle mPage, fields
            Else
                ApplyStyle mPage.Range(fields(1)), fields
            End If
        Case "merge": mPage.Range(fields(1)).Merge
        Case "width": mPage.Range(fields(1)).EntireColumn.ColumnWidth = Val(fields(2))
        Case "height": mPage.Range(fields(1)).EntireRow.RowHeight = Val(fields(2))
        Case "fit": mPage.Range(fields(1)).EntireRow.AutoFit
        Case "chart": If Not Charted(fields) Then RemoveChart CHART_PREFIX & fields(CHART_NUMBER)
        Case "charted": mPage.Range(fields(1)).Value = Flag(mChartError = 0)
        Case "totals": mPage.ListObjects(Unescaped(fields(1))).ShowTotals = (fields(2) = "1")
        Case "resize"
            If InCalc() Then
                CalcResizeTable mPage, Unescaped(fields(1)), fields(2)
            Else
                ResizeTable mPage, Unescaped(fields(1)), fields(2)
            End If
        Case "print": SetUpPrinting fields
        Case "view"
            If fields(1) = "1" Then RepeatHeaders
            SetUpView Val(fields(1)), fields(2) = "1"
        Case "hide": mPage.Visible = xlSheetHidden
        Case "show": Reveal PlanBook().Sheets(Unescaped(fields(1)))
        Case Else: Err.Raise EXPLAINED, , "The engine asked for something that this workbook can't do: " & fields(0) & "."
    End Select
End Sub

Public Function Colour(ByVal rrggbb As String) As Long
    Colour = RGB(HexPair(rrggbb, 1), HexPair(rrggbb, 3), HexPair(rrggbb, 5))
End Function

' The sheet is emptied, not deleted, so that the user's formulas still point at it.
Private Sub Claim(ByVal sheetName As String, ByVal address As String)
    Dim page As Worksheet
    If HasSheet(sheetName) Then
        Set page = OwnSheet(sheetName)
        RemoveOwnCharts page, CHART_PREFIX & "*"
        If MarkOf(page) <> "lost" Then Wipe page.Range(MarkOf(page))
    Else
        Set page = NewSheet(sheetName)
    End If
    If InCalc() Then
        CalcMark page.Range(address)
    Else
        page.Names.Add OWNER_MARK, page.Range(address), False
    End If
End Sub

' A sheet of the user's, which gets no mark.
Private Function InputSheet(ByVal sheetName As String) As Worksheet
    If HasSheet(sheetName) Then
        Set InputSheet = PlanBook().Worksheets(sheetName)
    Else
        Set InputSheet = NewSheet(sheetName)
    End If
End Function

Private Function NewSheet(ByVal sheetName As String) As Worksheet
    Dim page As Worksheet
    Set page = PlanBook().Worksheets.Add(, PlanBook().Sheets(PlanBook().Sheets.Count), 1)
    page.Name = sheetName
    mNewSheets = mNewSheets & sheetName & "/"
    Set NewSheet = page
End Function

Private Function HasSheet(ByVal sheetName As String) As Boolean
    Dim page As Object
    For Each page In PlanBook().Sheets
        If LCase$(page.Name) = LCase$(sheetName) Then HasSheet = True
    Next
End Function

Private Function OwnSheet(ByVal sheetName As String) As Worksheet
    Dim page As Worksheet
    Set page = PlanBook().Worksheets(sheetName)
    If MarkOf(page) = "" Then Err.Raise EXPLAINED, , "The sheet " & sheetName & " is yours, so it was not written to. Please rename it."
    Set OwnSheet = page
End Function

Private Sub Wipe(ByVal area As Range)
    If InCalc() Then
        CalcWipe area
    Else
        EmptyCells area
    End If
End Sub

Private Function Charted(fields As Variant) As Boolean
    Charted = False
    On Error GoTo Refused
    If InCalc() Then
        CalcAddChart mPage, fields
    Else
        AddChart mPage, fields
    End If
    Charted = True
    Exit Function
Refused:
    mChartError = Err.Number
End Function

' Half a chart would mislead.
Private Sub RemoveChart(ByVal chartName As String)
    On Error Resume Next
    RemoveOwnCharts mPage, chartName
End Sub

Private Sub RemoveOwnCharts(ByVal page As Worksheet, ByVal pattern As String)
    If InCalc() Then
        CalcRemoveCharts page, pattern
    Else
        RemoveCharts page, pattern
    End If
End Sub

Private Sub WriteValues(ByVal area As Range, fields As Variant)
    Dim grid() As Variant, r As Long, c As Long, i As Long, prefix As String
    ' The apostrophe keeps =1+1 and 007 as text. LibreOffice is given text as text.
    If Not InCalc() Then prefix = "'"
    ReDim grid(1 To area.Rows.Count, 1 To area.Columns.Count)
    i = 2
    For r = 1 To UBound(grid, 1)
        For c = 1 To UBound(grid, 2)
            Select Case Left$(fields(i), 1)
                Case "n": grid(r, c) = Val(Mid$(fields(i), 2))
                Case "t": grid(r, c) = prefix & Unescaped(Mid$(fields(i), 2))
            End Select
            i = i + 1
        Next
    Next
    If InCalc() Then
        CalcWrite area, grid
    Else
        area.Value2 = grid
    End If
End Sub

Private Sub AddLink(ByVal cell As Range, ByVal target As String)
    If InCalc() Then
        CalcLink cell, target
    Else
        mPage.Hyperlinks.Add cell, "", target
    End If
End Sub

' An empty field leaves that part of the style as it is in a blank cell.
Private Sub ApplyStyle(ByVal area As Range, fields As Variant)
    area.VerticalAlignment = xlCenter
    If fields(STYLE_BOLD) <> "" Then area.Font.Bold = True
    If fields(STYLE_ITALIC) <> "" Then area.Font.Italic = True
    If fields(STYLE_SIZE) <> "" Then area.Font.Size = Val(fields(STYLE_SIZE))
    If fields(STYLE_INK) <> "" Then area.Font.Color = Colour(fields(STYLE_INK))
    If fields(STYLE_FILL) <> "" Then area.Interior.Color = Colour(fields(STYLE_FILL))
    If fields(STYLE_FORMAT) <> "" Then area.NumberFormat = Unescaped(fields(STYLE_FORMAT))
    If fields(STYLE_ALIGN) = "left" Then area.HorizontalAlignment = xlLeft
    If fields(STYLE_ALIGN) = "center" Then area.HorizontalAlignment = xlCenter
    If fields(STYLE_ALIGN) = "right" Then area.HorizontalAlignment = xlRight
    If fields(STYLE_WRAP) <> "" Then area.WrapText = True
    If fields(STYLE_INDENT) <> "" Then area.IndentLevel = 1
End Sub

' Excel refuses all of this on a computer without a printer. It is also slow to change.
Private Sub SetUpPrinting(fields As Variant)
    Dim i As Long
    On Error Resume Next
    FitOnePageWide mPage, fields(1) = "1"
    If Not InCalc() And InStr(mNewSheets, "/" & mPage.Name & "/") > 0 Then AddFooter mPage
    mPage.ResetAllPageBreaks
    For i = 2 To UBound(fields)
        If InCalc() Then
            CalcBreakAt mPage, Val(fields(i))
        Else
            mPage.HPageBreaks.Add mPage.Cells(Val(fields(i)), 1)
        End If
    Next
    mPage.DisplayPageBreaks = False
End Sub

' A table whose first row stays in view prints it on every page, unless the user chose other rows.
Private Sub RepeatHeaders()
    On Error Resume Next
    If InCalc() Then
        CalcRepeatHeaders mPage
    ElseIf mPage.PageSetup.PrintTitleRows = "" Then
        mPage.PageSetup.PrintTitleRows = "$1:$1"
    End If
End Sub

' These belong to the window, which can change only the sheet that it shows.
Private Sub SetUpView(ByVal frozenRows As Long, ByVal gridlines As Boolean)
    Reveal mPage
    If ActiveWorkbook Is Nothing Then Exit Sub
    If ActiveWorkbook.Name <> PlanBook().Name Or ActiveSheet.Name <> mPage.Name Then Exit Sub
    On Error Resume Next
    If InCalc() Then
        If InStr(mNewSheets, "/" & mPage.Name & "/") > 0 And Not gridlines Then CalcToggleGrid
    Else
        ActiveWindow.DisplayGridlines = gridlines
    End If
    With ActiveWindow
        .FreezePanes = False
        .Split = False
        .ScrollRow = 1
        .ScrollColumn = 1
        If frozenRows > 0 Then
            .SplitColumn = 0
            .SplitRow = frozenRows
            .FreezePanes = True
        End If
    End With
End Sub

Private Sub Reveal(ByVal page As Object)
    On Error Resume Next
    page.Visible = xlSheetVisible
    PlanBook().Activate
    page.Activate
End Sub
