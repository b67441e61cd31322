namespace CompositeOpt.Formats.Tables;

/// <summary>Receives the cells of one column, from the top down.</summary>
internal interface IColumnCells
{
    int Count { get; }

    /// <summary>Adds a cell that the file stores as a number.</summary>
    void Add(double number, int line);

    /// <summary>Adds a cell of text, which may be empty.</summary>
    void Add(ReadOnlySpan<char> cell, int line);
}
