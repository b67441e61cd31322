namespace CompositeOpt.Formats.Tables;

/// <summary>A row that may be a table's header, and how much speaks for it.</summary>
/// <param name="Line">Its line.</param>
/// <param name="Cells">Its cells.</param>
/// <param name="Fit">
/// How many of the model's names it holds; whether a number stands under one of them; whether the next rows are no
/// wider; and how many of its cells are words. Fits compare in that order.
/// </param>
internal sealed record HeaderRow(int Line, string[] Cells, (int Names, bool OverNumber, bool Spans, int Words) Fit)
{
    /// <summary>How many rows with something in them are looked at. Titles and notes are seldom longer.</summary>
    private const int RowsSearched = 100;

    /// <summary>How many rows under a header must be no wider than it: enough to get past a block of notes.</summary>
    private const int RowsCompared = 20;

    /// <summary>The cells after which the search of a very wide table stops, since each is made a string.</summary>
    private const int CellsSearched = 200_000;

    /// <summary>The rows that are looked at however wide they are, which leaves room for a short title.</summary>
    private const int FewestRowsSearched = 10;

    /// <summary>The cells of the next row that is not blank.</summary>
    public string[] Below { get; init; } = [];

    /// <summary>In a table that is read by position, the columns that are not labels or notes.</summary>
    public int[] NumberedColumns { get; init; } = [];

    /// <summary>The first of the rows that fit best; null if all are blank.</summary>
    public static HeaderRow? Find(IRows rows, TableOptions options)
    {
        var top = TopRows(rows);
        if (options.IsByPosition && top.Count > 0)
            return NumberBlock.Find(top);
        List<HeaderRow> Under(int i) => [.. top.Skip(i + 1).Take(RowsCompared)];
        var judged = top.Select((row, i) => Judge(row, Under(i), options)).ToList();
        if (judged.MaxBy(row => row.Fit) is not { } best)
            return null;

        // If the header is repeated, the rows under its first copy are data too, whatever they hold.
        return best with { Line = judged.First(row => row.Cells.SequenceEqual(best.Cells)).Line };
    }

    private static List<HeaderRow> TopRows(IRows rows)
    {
        var top = new List<HeaderRow>();
        var cellsSeen = 0;
        bool NeedsMore() => top.Count < (cellsSeen < CellsSearched ? RowsSearched : FewestRowsSearched);
        string Cell(int column) => rows.Text(column).Trim().ToString();
        try
        {
            while (NeedsMore() && rows.MoveNext())
            {
                cellsSeen += rows.Width;
                string[] cells = [.. Enumerable.Range(0, rows.Width).Select(Cell)];
                if (Array.Exists(cells, cell => cell.Length > 0))
                    top.Add(new(rows.Line, cells, Fit: default));
            }
        }
        catch (InputException) when (top.Count > 0)
        {
            // Quotes may look broken only because this is the wrong separator. With the right one, reading the rows
            // reports them.
        }

        return top;
    }

    private static HeaderRow Judge(HeaderRow row, List<HeaderRow> below, TableOptions options)
    {
        var cells = row.Cells;
        bool IsName(int column) => options.LikelyHeaders.Contains(Table.Loosely(cells[column]));
        bool IsOverNumber(int column) => CellNumber.IsNumber(below[0].Cells.ElementAtOrDefault(column));
        bool IsNoWider(HeaderRow next) => next.Cells.Skip(cells.Length).All(cell => cell.Length == 0);

        var named = Enumerable.Range(0, cells.Length).Where(IsName).ToList();

        // Under labels that are numbers, a row of a grid may hold those numbers too, and a word beside them.
        var isOfNumbers = !options.HoldsScenarios && named.Exists(column => CellNumber.IsNumber(cells[column]));
        var fit = (
            Names: named.DistinctBy(column => cells[column]).Count(),
            OverNumber: below.Count > 0 && named.Exists(IsOverNumber),
            Spans: below.Count > 0 && below.TrueForAll(IsNoWider),
            Words: isOfNumbers ? 0 : cells.Count(cell => cell.Any(char.IsLetter) && !CellNumber.IsNumber(cell)));
        return row with { Fit = fit, Below = below.FirstOrDefault()?.Cells ?? [] };
    }
}
