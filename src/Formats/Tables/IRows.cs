namespace CompositeOpt.Formats.Tables;

/// <summary>A walk down the rows of a text file or a sheet.</summary>
internal interface IRows : IDisposable
{
    /// <summary>The line on which the row starts, from 1.</summary>
    int Line { get; }

    int Width { get; }

    bool MoveNext();

    /// <summary>The text of a cell; empty beyond the row's end.</summary>
    ReadOnlySpan<char> Text(int column);

    /// <summary>The number in a cell that the file stores as one.</summary>
    double? Number(int column);
}
