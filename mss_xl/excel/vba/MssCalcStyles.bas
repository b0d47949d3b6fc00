Attribute VB_Name = "MssCalcStyles"
' Looks in LibreOffice, whose VBA can't style several areas at once. Every object is late-bound.
Option Explicit
Option Private Module

Public Sub CalcStyle(ByVal page As Object, fields As Variant)
    Dim area As Object
    Set area = AreasOf(page, fields(1))
    area.VertJustify = 2 ' centred
    If fields(STYLE_BOLD) <> "" Then area.CharWeight = 150
    If fields(STYLE_ITALIC) <> "" Then area.CharPosture = 2
    If fields(STYLE_SIZE) <> "" Then area.CharHeight = Val(fields(STYLE_SIZE))
    If fields(STYLE_INK) <> "" Then area.CharColor = CalcColour(fields(STYLE_INK))
    If fields(STYLE_FILL) <> "" Then area.CellBackColor = CalcColour(fields(STYLE_FILL))
    If fields(STYLE_FORMAT) <> "" Then area.NumberFormat = CalcFormatKey(CalcBook().getNumberFormats(), Unescaped(fields(STYLE_FORMAT)))
    If fields(STYLE_ALIGN) = "left" Then area.HoriJustify = 1
    If fields(STYLE_ALIGN) = "center" Then area.HoriJustify = 2
    If fields(STYLE_ALIGN) = "right" Then area.HoriJustify = 3
    If fields(STYLE_WRAP) <> "" Then area.IsTextWrapped = True
    If fields(STYLE_INDENT) <> "" Then area.ParaIndent = 250 ' hundredths of a millimetre
End Sub

' Clearing all formats at once is quicker, but takes the user's conditional formats too.
Public Sub CalcUnstyle(ByVal area As Object)
    Const ALL_FORMATS As Long = 32
    Dim look As Variant
    If area.Spreadsheet.ConditionalFormats.getLength() = 0 Then
        area.clearContents ALL_FORMATS
        Exit Sub
    End If
    For Each look In Array("CharWeight", "CharWeightAsian", "CharWeightComplex", "CharPosture", _
            "CharPostureAsian", "CharPostureComplex", "CharHeight", "CharHeightAsian", "CharHeightComplex", _
            "CharColor", "CharUnderline", "CellBackColor", "NumberFormat", "HoriJustify", "IsTextWrapped", _
            "ParaIndent")
        area.setPropertyToDefault look
    Next
End Sub

Public Sub CalcRepeatHeaders(ByVal page As Object)
    Dim source As Object
    Set source = CalcSheet(page)
    If source.getPrintTitleRows() Then Exit Sub
    source.setTitleRows source.getCellRangeByName("A1").getRangeAddress()
    source.setPrintTitleRows True
End Sub

' Of the sheet on show. DisplayGridlines would change every sheet.
Public Sub CalcToggleGrid()
    CalcService("frame.DispatchHelper").executeDispatch CalcBook().getCurrentController().getFrame(), ".uno:ToggleSheetGrid", "", 0, Array()
End Sub

Public Function CalcColour(ByVal rrggbb As String) As Long
    CalcColour = HexPair(rrggbb, 1) * 65536 + HexPair(rrggbb, 3) * 256 + HexPair(rrggbb, 5)
End Function

' The code is English, and the format follows the user's own separators.
Public Function CalcFormatKey(ByVal formats As Object, ByVal code As String) As Long
    Dim english As Object
    If code = "General" Then Exit Function
    Set english = CreateObject("com.sun.star.lang.Locale")
    english.Language = "en"
    english.Country = "US"
    CalcFormatKey = formats.addNewConverted(code, english, CreateObject("com.sun.star.lang.Locale"))
End Function

Private Function AreasOf(ByVal page As Object, ByVal addresses As String) As Object
    Dim source As Object, parts As Object, address As Variant
    Set source = CalcSheet(page)
    Set parts = CalcBook().createInstance("com.sun.star.sheet.SheetCellRanges")
    For Each address In Split(addresses, ",")
        parts.addRangeAddress source.getCellRangeByName(address).getRangeAddress(), False
    Next
    Set AreasOf = parts
End Function
