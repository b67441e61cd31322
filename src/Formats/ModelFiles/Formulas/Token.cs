namespace CompositeOpt.Formats.ModelFiles.Formulas;

internal enum TokenKind
{
    End,
    Number,
    Name,

    /// <summary>A name in backticks, which is never a keyword or a function.</summary>
    QuotedName,

    /// <summary>A label of a set, in quotes.</summary>
    Label,
    Symbol,
}

/// <summary>A number, a name or a symbol, with its text in the one spelling that the parser knows.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, Extent Extent, double Value = 0);
