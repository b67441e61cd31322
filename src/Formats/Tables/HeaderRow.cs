namespace CompositeOpt.Formats.Tables;

/// <summary>A row that may be a table's header, and how much speaks for it. Fits compare in the order of their fields.</summary>
/// <param name="Line">Its line.</param>
/// <param name="Cells">Its cells.</param>
/// <param name="Fit">
/// How many of the model's names it holds; whether a number stands under one of them; whether the next rows are no wider; and
/// how many of its cells are words.
/// </param>
internal sealed record HeaderRow(int Line, string[] Cells, (int Names, bool OverNumber, bool Spans, int Words) Fit)
{
    /// <summary>How many rows with something in them are looked at.</summary>
    public const int RowsSearched = 100;

    private const int RowsCompared = 20;

    // A very wide table is searched less far down.
    private const int CellsSearched = 200_000;
    private const int FewestRowsSearched = 10;

    /// <summary>The first of the rows that fit best; null if all are blank.</summary>
    public static HeaderRow? Find(IRows rows, IReadOnlySet<string> likelyHeaders)
    {
        var top = new List<(int Line, string[] Cells)>();
        try
        {
            var cellsSeen = 0;
            while (top.Count < RowsSearched && (cellsSeen < CellsSearched || top.Count < FewestRowsSearched) && rows.MoveNext())
            {
                cellsSeen += rows.Width;
                string[] cells = [.. Enumerable.Range(0, rows.Width).Select(column => rows.Text(column).Trim().ToString())];
                if (Array.Exists(cells, cell => cell.Length > 0))
                    top.Add((rows.Line, cells));
            }
        }
        catch (InputException) when (top.Count > 0)
        {
            // Quotes may look broken only because this is the wrong separator. With the right one, reading the rows reports them.
        }

        HeaderRow Judge((int Line, string[] Cells) row, int i)
        {
            var below = top.Skip(i + 1).Take(RowsCompared).Select(next => next.Cells).ToList();
            var named = Enumerable.Range(0, row.Cells.Length)
                .Where(column => likelyHeaders.Contains(Table.Loosely(row.Cells[column]))).ToList();
            return new(row.Line, row.Cells, (
                Names: named.DistinctBy(column => row.Cells[column]).Count(),
                OverNumber: below.Count > 0 && named.Exists(column => CellNumber.IsNumber(below[0].ElementAtOrDefault(column))),
                Spans: below.Count > 0 && below.TrueForAll(next => next.Skip(row.Cells.Length).All(cell => cell.Length == 0)),
                Words: row.Cells.Count(cell => cell.Any(char.IsLetter) && !CellNumber.IsNumber(cell))));
        }

        // If the header is repeated, the rows under its first copy are data too, whatever they hold.
        var judged = top.Select(Judge).ToList();
        var best = judged.MaxBy(row => row.Fit);
        return best is null ? null : best with { Line = judged.First(row => row.Cells.SequenceEqual(best.Cells)).Line };
    }
}
