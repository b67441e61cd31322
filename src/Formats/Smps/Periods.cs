using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>Which rows and columns of a core problem belong to the second stage, as its time file says.</summary>
internal sealed record Periods(string SecondName, bool[] IsSecondRow, bool[] IsSecondColumn)
{
    public static Periods Read(CardDeck deck, CoreProblem core) => deck.Read(cards =>
    {
        List<Card> periods = [], members = [];
        foreach (var card in cards)
        {
            if (card.Section is not ("TIME" or "NAME" or "PERIODS" or "ROWS" or "COLUMNS"))
                throw card.Error($"a time file has no section {Spelling.Quote(card.Section)}; the order is CORE TIME STOCH");
            if (card.IsHeader)
                continue;
            if (card.Section is "TIME" or "NAME" || (card.Section != "PERIODS" && periods.Count == 0))
                throw card.Error("data comes before the PERIODS section; the order of the files is CORE TIME STOCH");
            (card.Section == "PERIODS" ? periods : members).Add(card);
        }

        if (periods.Count > 2)
            throw periods[2].Error($"the problem has {periods.Count} stages, and only two-stage problems are supported");
        if (periods.Count < 2)
            throw new InputException($"a two-stage problem has two periods, but this has {periods.Count}",
                new SourceLocation(deck.Name));
        return members.Count == 0 ? Implicit(periods[0], periods[1], core) : Explicit(periods[0], periods[1], members, core);
    });

    /// <summary>Whether the number at an entry is first needed in the second stage.</summary>
    public bool IsSecond(Entry entry, CoreProblem core) =>
        entry.Row >= 0 && entry.Row != core.Objective ? IsSecondRow[entry.Row] : entry.Column < 0 || IsSecondColumn[entry.Column];

    // Each period names its first column and row, in the core's order.
    private static Periods Implicit(Card first, Card second, CoreProblem core)
    {
        first.Expect(first.Count == 3, "COLUMN ROW PERIOD");
        var (firstColumn, firstRow) = (core.Column(first, 0), core.Row(first, 1));
        second.Expect(second.Count == 3, "COLUMN ROW PERIOD");
        var (column, row) = (core.Column(second, 0), core.Row(second, 1));
        if (column <= firstColumn || (row < firstRow && firstRow != core.Objective))
            throw second.Error("the second period must begin after the first, in the order of the core file's columns and rows");
        return new Periods(second[2], [.. core.Rows.Select((_, i) => i >= row)], [.. core.Columns.Select((_, j) => j >= column)]);
    }

    private static Periods Explicit(Card first, Card second, List<Card> members, CoreProblem core)
    {
        string[] names = [first.Fields[^1], second.Fields[^1]];
        var (rows, columns) = (new bool?[core.Rows.Count], new bool?[core.Columns.Count]);
        foreach (var card in members)
        {
            card.Expect(card.Count == 2, "NAME PERIOD");
            if (!names.Contains(card[1]))
                throw card.Error($"unknown period {Spelling.Quote(card[1])}: the periods are {names[0]} and {names[1]}");
            ref var isSecond = ref card.Section == "ROWS" ? ref rows[core.Row(card, 0)] : ref columns[core.Column(card, 0)];
            if (isSecond == (card[1] != names[1]))
                throw card.Error($"{Spelling.Quote(card[0])} is put in both periods");
            isSecond = card[1] == names[1];
        }

        var missing = core.Rows.Where((row, i) => rows[i] is null && row.Sense != 'N').Select(row => $"the row {row.Name}")
            .Concat(core.Columns.Where((_, j) => columns[j] is null).Select(name => $"the column {name}")).FirstOrDefault();
        if (missing is not null)
            throw new InputException($"{missing} is put in no period", new SourceLocation(first.File));
        if (!columns.Contains(true) || !columns.Contains(false))
            throw new InputException("each of the two periods needs a column", new SourceLocation(first.File));
        return new Periods(names[1], [.. rows.Select(r => r == true)], [.. columns.Select(c => c == true)]);
    }
}
