using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>Reads an MPS file.</summary>
internal sealed class CoreReader
{
    private readonly CoreProblem core;
    private readonly HashSet<(string Section, string Name)> ignoredSets = [];
    private string? objectiveName;
    private bool inIntegers;

    private CoreReader(string file) => core = new CoreProblem(file);

    public static CoreProblem Read(CardDeck deck) => deck.Read(cards => new CoreReader(deck.Name).Read(cards));

    private CoreProblem Read(IEnumerable<Card> cards)
    {
        foreach (var card in cards)
        {
            Action<Card> read = card.Section switch
            {
                "NAME" => ReadName,
                "OBJSENSE" or "OBJSENS" => ReadSense,
                "OBJNAME" => ReadObjectiveName,
                "ROWS" => ReadRow,
                "COLUMNS" => ReadColumn,
                "RHS" or "RANGES" => ReadRowValues,
                "BOUNDS" => ReadBound,
                "TIME" or "PERIODS" or "STOCH" =>
                    throw card.Error($"a core file has no {card.Section} section; the order is CORE TIME STOCH"),
                _ => throw card.Error(
                    $"the section {Spelling.Quote(card.Section)} is not supported: the core must be a linear program"),
            };
            if (!card.IsHeader || (card.Count > 0 && card.Section is "NAME" or "OBJSENSE" or "OBJSENS" or "OBJNAME"))
                read(card);
        }

        if (core.Objective < 0)
        {
            var cause = objectiveName is null
                ? "there is no objective, a row of sense N"
                : $"OBJNAME is {Spelling.Quote(objectiveName)}, but no N row is";
            throw new InputException(cause, new SourceLocation(core.File));
        }

        return core;
    }

    private void ReadName(Card card) =>
        core.Name = card.IsHeader ? string.Join(' ', card.Fields) : throw card.Error("data comes before the ROWS section");

    private void ReadObjectiveName(Card card) => objectiveName = card[0];

    private void ReadSense(Card card) => core.Maximize = card.Word(0) switch
    {
        "MAX" or "MAXIMIZE" or "MAXIMISE" => true,
        "MIN" or "MINIMIZE" or "MINIMISE" => false,
        _ => throw card.Error($"OBJSENSE must be MIN or MAX, not {Spelling.Quote(card[0])}"),
    };

    private void ReadRow(Card card)
    {
        card.Expect(card.Count == 2, "SENSE ROW");
        if (card.Word(0) is not [('N' or 'L' or 'G' or 'E') and var sense])
            throw card.Error($"the sense of a row must be N, L, G or E, not {Spelling.Quote(card[0])}");
        if (!core.RowNumbers.TryAdd(card[1], core.Rows.Count))
            throw card.Error(
                $"the row {Spelling.Quote(card[1])} was already declared on line {core.Rows[core.RowNumbers[card[1]]].Line}");
        if (sense == 'N' && core.Objective < 0 && (objectiveName ?? card[1]) == card[1])
            core.Objective = core.Rows.Count;
        core.Rows.Add(new CoreRow(card[1], sense, card.Line));
    }

    private void ReadColumn(Card card)
    {
        if (card.Count == 3 && card.Word(1) == "MARKER" && !core.RowNumbers.ContainsKey(card[1]))
        {
            inIntegers = card.Word(2) switch
            {
                "INTORG" => true,
                "INTEND" => false,
                _ => throw card.Error($"a marker must be INTORG or INTEND, not {Spelling.Quote(card[2])}"),
            };
            return;
        }

        card.Expect(card.Count is 3 or 5, "COLUMN ROW VALUE [ROW VALUE]");
        if (core.ColumnNumbers.TryAdd(card[0], core.Columns.Count))
            core.Columns.Add(card[0]);
        var column = core.Column(card, 0);
        if (inIntegers)
            core.Integers.TryAdd(column, card.Line);
        for (var field = 1; field < card.Count; field += 2)
            SetOnce(new Entry(EntryKind.Coefficient, core.Row(card, field), column), card.Number(field + 1), card);
    }

    private void ReadRowValues(Card card)
    {
        card.Expect(card.Count is >= 2 and <= 5, "[SET] ROW VALUE [ROW VALUE]");
        var kind = card.Section == "RHS" ? EntryKind.RightSide : EntryKind.Range;
        for (var field = card.Count % 2; field < card.Count; field += 2)
        {
            var (row, value) = (core.Row(card, field), card.Limit(field + 1));
            if (card.Count % 2 == 1 && !IsInUse(card, card[0]))
                continue;
            if (kind == EntryKind.Range && core.Rows[row].Sense == 'N')
                throw card.Error($"the row {Spelling.Quote(card[field])} is of sense N, and cannot have a range");

            // Infinity is allowed where it only leaves a side of the row open.
            var mayBeInfinite = kind == EntryKind.Range || core.Rows[row].Sense == (value > 0 ? 'L' : 'G');
            SetOnce(new Entry(kind, row, -1), mayBeInfinite ? value : card.Number(field + 1), card);
        }
    }

    private void ReadBound(Card card)
    {
        var type = card.Word(0);
        if (type is not ("UP" or "LO" or "FX" or "FR" or "MI" or "PL" or "BV" or "UI" or "LI"))
            throw card.Error(
                type == "SC" ? "semicontinuous columns are not supported" : $"{Spelling.Quote(card[0])} is not a type of bound");

        var needsValue = type is "UP" or "LO" or "FX" or "UI" or "LI";
        card.Expect(card.Count >= (needsValue ? 3 : 2) && card.Count <= 4,
            needsValue ? $"{type} [SET] COLUMN VALUE" : $"{type} [SET] COLUMN");

        // Three fields of a type without a value are TYPE SET COLUMN, or TYPE COLUMN and a value that is ignored.
        var isNamed = card.Count == 4 || (card.Count == 3 && !needsValue
            && (core.ColumnNumbers.ContainsKey(card[2]) || !core.ColumnNumbers.ContainsKey(card[1])));
        var column = core.Column(card, isNamed ? 2 : 1);
        var value = 0.0;
        if (needsValue)
            value = type == "FX" ? card.Number(card.Count - 1) : card.Limit(card.Count - 1);
        if (isNamed && !IsInUse(card, card[1]))
            return;

        Entry lower = new(EntryKind.LowerBound, -1, column), upper = new(EntryKind.UpperBound, -1, column);
        if (type is "UP" or "UI" && value < 0 && core.Entries.TryAdd(lower, new Given(double.NegativeInfinity, card.Line)))
            core.Warnings.Add(
                $"{card.Location}: {core.Columns[column]} has a negative upper bound, so its default lower bound of 0 is dropped");
        (double? Lower, double? Upper) bounds = type switch
        {
            "LO" or "LI" => (value, null),
            "UP" or "UI" => (null, value),
            "FX" => (value, value),
            "MI" => (double.NegativeInfinity, null),
            "PL" => (null, double.PositiveInfinity),
            "BV" => (0, 1),
            _ => (double.NegativeInfinity, double.PositiveInfinity),
        };
        if (bounds.Lower is { } low)
            core.Entries[lower] = new Given(low, card.Line);
        if (bounds.Upper is { } high)
            core.Entries[upper] = new Given(high, card.Line);
        if (type is "BV" or "UI" or "LI")
            core.Integers.TryAdd(column, card.Line);
    }

    // A section may hold several named sets, of which the first is the problem's.
    private bool IsInUse(Card card, string set)
    {
        core.SetNames.TryAdd(card.Section, set);
        var first = core.SetNames[card.Section];
        if (first.Equals(set, StringComparison.OrdinalIgnoreCase))
            return true;
        if (ignoredSets.Add((card.Section, set)))
            core.Warnings.Add($"{card.Location}: the {card.Section} set {Spelling.Quote(set)} is ignored; " +
                $"the first, {Spelling.Quote(first)}, is used");
        return false;
    }

    private void SetOnce(Entry entry, double value, Card card)
    {
        if (!core.IsIgnored(entry.Row) && !core.Entries.TryAdd(entry, new Given(value, card.Line)) && core[entry] != value)
            throw card.Error($"{core.Describe(entry)} was given another value on line {core.Entries[entry].Line}");
    }
}
