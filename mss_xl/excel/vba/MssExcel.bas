Attribute VB_Name = "MssExcel"
' Tables, filters, number formats and page setup in Excel. MssCalc has them for LibreOffice.
Option Explicit
Option Private Module

' A line for each table: its area, 1 if that ends in a row of totals, 1 if it starts with
' headings, and its name, with slashes between. The sheet's own AutoFilter has no name.
Public Function TablesOn(ByVal page As Worksheet) As String
    Dim list As ListObject
    For Each list In page.ListObjects
        TablesOn = TablesOn & list.Range.Address(False, False) & IIf(list.ShowTotals, "/1", "/0") & _
            IIf(list.ShowHeaders, "/1/", "/0/") & list.Name & vbLf
    Next
    If page.AutoFilterMode Then TablesOn = TablesOn & page.AutoFilter.Range.Address(False, False) & "/0/1/" & vbLf
End Function

' Whether a row is hidden by the sheet's filter or a table's, and not merely by hand.
Public Function IsFilteredOut(ByVal page As Worksheet, ByVal rowNumber As Long) As Boolean
    Dim list As ListObject
    If Not page.Rows(rowNumber).Hidden Then Exit Function
    If page.AutoFilterMode Then IsFilteredOut = Filters(page.AutoFilter, rowNumber)
    For Each list In page.ListObjects
        If Filters(list.AutoFilter, rowNumber) Then IsFilteredOut = True
    Next
End Function

' A table whose filter buttons are turned off has no AutoFilter.
Private Function Filters(ByVal sieve As Object, ByVal rowNumber As Long) As Boolean
    If sieve Is Nothing Then Exit Function
    If Not sieve.FilterMode Then Exit Function
    Filters = (rowNumber > sieve.Range.Row And rowNumber < sieve.Range.Row + sieve.Range.Rows.Count)
End Function

Public Sub ResizeTable(ByVal page As Worksheet, ByVal tableName As String, ByVal address As String)
    If tableName = "" Then
        page.AutoFilterMode = False
        page.Range(address).AutoFilter
    Else
        page.ListObjects(tableName).Resize page.Range(address)
    End If
End Sub

' Not Clear, which would take the user's notes and conditional formats too.
Public Sub EmptyCells(ByVal area As Range)
    ShowAllRows area.Worksheet
    area.Hyperlinks.Delete
    area.UnMerge
    area.ClearContents
    area.Style = "Normal"
End Sub

' Excel skips the rows that a filter hides. It refuses to show all rows where none are hidden.
Private Sub ShowAllRows(ByVal page As Worksheet)
    Dim list As ListObject
    On Error Resume Next
    For Each list In page.ListObjects
        list.AutoFilter.ShowAllData
    Next
    If page.FilterMode Then page.ShowAllData
End Sub

' An axis reads a number format in the user's language, where a cell reads it in English.
' So one of the product's own cells translates it.
Public Function LocalFormat(ByVal cell As Range, ByVal english As String) As String
    Dim before As String
    before = cell.NumberFormat
    cell.NumberFormat = english
    LocalFormat = cell.NumberFormatLocal
    cell.NumberFormat = before
End Function

' Excel garbles these codes while PrintCommunication is off.
Public Sub AddFooter(ByVal page As Worksheet)
    page.PageSetup.CenterFooter = "&A, page &P of &N"
End Sub

' Excel refuses this without a printer, and is slow if it asks the printer about each change.
Public Sub FitOnePageWide(ByVal page As Worksheet, ByVal isLandscape As Boolean)
    Dim program As Object ' late-bound, because not every host has PrintCommunication
    Set program = Application
    On Error Resume Next
    program.PrintCommunication = False
    With page.PageSetup
        .Orientation = IIf(isLandscape, xlLandscape, xlPortrait)
        .Zoom = False
        .FitToPagesWide = 1
        .FitToPagesTall = False
    End With
    program.PrintCommunication = True
End Sub
