using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>Which rows and columns of a core problem belong to the second stage, as its time file says.</summary>
internal sealed record Periods(string FirstName, string SecondName, bool[] IsSecondRow, bool[] IsSecondColumn)
{
    private const string Order = "CORE TIME STOCH";

    /// <summary>Puts everything in the first stage.</summary>
    public static Periods Single(CoreProblem core) =>
        new("", "", new bool[core.Rows.Count], new bool[core.Columns.Count]);

    public static Periods Read(CardDeck deck, CoreProblem core) => deck.Read(cards =>
    {
        List<Card> periods = [], members = [];
        foreach (var card in cards)
        {
            if (card.Section is not ("TIME" or "NAME" or "PERIODS" or "ROWS" or "COLUMNS"))
                throw card.Error($"a time file has no section {Spelling.Quote(card.Section)}; the order is {Order}");
            if (card.IsHeader)
                continue;
            if (card.Section is "TIME" or "NAME" || (card.Section != "PERIODS" && periods.Count == 0))
                throw card.Error($"data comes before the PERIODS section; the order of the files is {Order}");
            (card.Section == "PERIODS" ? periods : members).Add(card);
        }

        var count = periods.Count;
        if (count > 2)
            throw periods[2].Error($"the problem has {count} stages, and only two-stage problems are supported");
        if (count < 2)
            throw new InputException($"a two-stage problem has two periods, but this has {count}", new(deck.Name));
        var (first, second) = (periods[0], periods[1]);
        return members.Count == 0 ? Implicit(first, second, core) : Explicit(first, second, members, core);
    });

    /// <summary>Whether the number at an entry is first needed in the second stage.</summary>
    public bool IsSecond(Entry entry, CoreProblem core)
    {
        var isInConstraint = entry.Row >= 0 && entry.Row != core.Objective;
        return isInConstraint ? IsSecondRow[entry.Row] : entry.Column < 0 || IsSecondColumn[entry.Column];
    }

    // Each period names its first column and row, in the core's order.
    private static Periods Implicit(Card first, Card second, CoreProblem core)
    {
        const string Rule =
            "the second period must begin after the first, in the order of the core file's columns and rows";
        var (firstColumn, firstRow) = Start(first, core);
        var (column, row) = Start(second, core);
        if (column <= firstColumn || (row < firstRow && firstRow != core.Objective))
            throw second.Error(Rule);
        bool[] isSecondRow = [.. core.Rows.Select((_, i) => i >= row)];
        bool[] isSecondColumn = [.. core.Columns.Select((_, j) => j >= column)];
        return new Periods(first.Rest(2), second.Rest(2), isSecondRow, isSecondColumn);
    }

    private static (int Column, int Row) Start(Card period, CoreProblem core)
    {
        period.Expect(period.Count >= 3, "COLUMN ROW PERIOD");
        return (core.Column(period, 0), core.Row(period, 1));
    }

    private static Periods Explicit(Card first, Card second, List<Card> members, CoreProblem core)
    {
        string[] names = [NameOf(first, members), NameOf(second, members)];
        var rows = new bool?[core.Rows.Count];
        var columns = new bool?[core.Columns.Count];
        foreach (var card in members)
        {
            card.Expect(card.Count >= 2, "NAME PERIOD");
            var period = card.Rest(1);
            if (!names.Contains(period))
            {
                var known = $"the periods are {names[0]} and {names[1]}";
                throw card.Error($"unknown period {Spelling.Quote(period)}: {known}");
            }

            var isRow = card.Section == "ROWS";
            ref var isSecond = ref isRow ? ref rows[core.Row(card, 0)] : ref columns[core.Column(card, 0)];
            if (isSecond == (period != names[1]))
                throw card.Error($"{Spelling.Quote(card[0])} is put in both periods");
            isSecond = period == names[1];
        }

        var missingRows = core.Rows.Where((row, i) => rows[i] is null && row.Sense != 'N');
        var missingColumns = core.Columns.Where((_, j) => columns[j] is null);
        var missing = missingRows.Select(row => $"the row {row.Name}")
            .Concat(missingColumns.Select(name => $"the column {name}"))
            .FirstOrDefault();
        if (missing is not null)
            throw new InputException($"{missing} is put in no period", new SourceLocation(first.File));
        if (!columns.Contains(true) || !columns.Contains(false))
            throw new InputException("each of the two periods needs a column", new SourceLocation(first.File));
        return new Periods(names[0], names[1], [.. rows.Select(r => r == true)], [.. columns.Select(c => c == true)]);
    }

    // The name ends the line, perhaps after a column and a row. How many words it has shows where it is used.
    private static string NameOf(Card period, List<Card> members)
    {
        var used = members.Where(member => member.Count > 1).Select(member => member.Rest(1)).ToHashSet();
        return Enumerable.Range(0, period.Count).Select(period.Rest).FirstOrDefault(used.Contains, period.Fields[^1]);
    }
}
